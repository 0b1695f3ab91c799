"""A sentence as tokens and tags. All the work on a word is done once, and then costs one look-up."""

from collections.abc import Callable

from softinfo.text.concepts import Token
from softinfo.text.taggers import Tagger
from softinfo.text.word_list_tagger import WordListTagger, before_stop, tags_in_context, usage_of
from softinfo.text.words import PerWord, chunks_of, split_chunk

_PLAIN_MARKS = frozenset(",;:.!?()[]\"'“”…")  # these change nothing in the word beside them
_BREAKS = frozenset(",;:.!?()[]|")  # no phrase runs past one


class WordReader:
    """`make_token` gets the marks before a word, the word in lower case, and the marks after it."""

    def __init__(self, make_token: Callable[[str, str, str], Token], tagger: Tagger) -> None:
        self._make_token = make_token
        self._other_tagger = None if type(tagger) is WordListTagger else tagger
        self._tokens = PerWord(self._token)
        self._not_words: set[str] = set()

    def read(self, sentence: str) -> tuple[list[Token], int]:
        """A token for each of `chunks_of(sentence)`, and how many of them are words."""
        chunks = chunks_of(sentence.lower())
        tokens = list(map(self._tokens.__getitem__, chunks))
        if self._not_words.isdisjoint(chunks):
            return tokens, len(chunks)
        return tokens, len(chunks) - sum(map(self._not_words.__contains__, chunks))

    def tags(self, sentence: str, tokens: list[Token]) -> list[str]:
        if self._other_tagger:
            return self._other_tagger.tag(chunks_of(sentence))
        return tags_in_context([token.usage for token in tokens])

    def _token(self, chunk: str) -> Token:
        before, core, after = split_chunk(chunk)
        if not core:
            self._not_words.add(chunk)
            return Token("", (), (), True, "", usage_of("", after))
        if chunk == core or not _PLAIN_MARKS.issuperset(before + after):
            token = self._make_token(before, core, after)
            token.usage = usage_of(core, "")
            if chunk == core:
                return token
        else:
            token = self._tokens[core]
        ends_phrase = token.ends_phrase or not _BREAKS.isdisjoint(after)
        usage = before_stop(token.usage) if after.strip("'") else token.usage
        followers = () if ends_phrase else token.followers
        return Token(token.concept, followers, token.forms, ends_phrase, token.key, usage)
