"""The kind of event that a sentence tells of. The first rule that matches decides."""

import re
from typing import NamedTuple

RESULTS_DUE, RESULTS_OUT, OTHER = "results_due", "results_out", "other"
KINDS = (
    RESULTS_DUE,
    RESULTS_OUT,
    "guidance",
    "deal",
    "analyst",
    "legal",
    "product",
    "officers",
    "capital",
    OTHER,
)

_PARTS = {
    "PERIOD": r"(?:f?q[1-4](?:'?\d\d)?|[1-4]q(?:\d\d)?|h[12]|(?:first|second|third|fourth|1st|2nd|3rd|4th)"
    r"[- ](?:fiscal )?(?:quarter|qtr)|quarterly|qtrly|(?:first|second)[- ]half|half[- ]year(?:ly)?|interim)",
    "YEAR": r"(?:full[- ]year|fiscal(?: year)?|annual|year[- ]end|fy ?(?:20)?\d\d|fy)",
    "RESULTS": r"(?:earnings(?! season)|results|eps|print|numbers(?<!sales numbers)|quarterly report"
    r"|(?:q[1-4]|quarter) (?:report|figures)|trading (?:update|statement))",
    "FIGURE": r"(?:earnings|results?|eps|ffo|profits?|net income|income|revenues?|loss|bottom[- ]line|ebitda)",
    "FORECAST": r"(?:estimates?|expectations?|consensus|forecasts?|views?|street|targets?)",
    "OUTLOOK": r"(?:guidance|outlook|forecasts?|(?:fy ?\d*|year|profit|eps|revenue) (?:view|target|goal)s?)",
    "BEAT": r"(?:beats?|miss(?:es|ed)?|top(?:s|ped)|exceed(?:s|ed)|surpass(?:es|ed)|lag(?:s|ged)|trails?"
    r"|meets|match(?:es)?|crush(?:es|ed)|smash(?:es|ed)|f[ae]lls? short|in[- ]line with)",
    "MOVED": r"(?:ris(?:es?)|rose|f[ae]lls?|jump(?:s|ed)?|drop(?:s|ped)?|surge[sd]?|slump(?:s|ed)?|soar(?:s|ed)?"
    r"|climb(?:s|ed)?|decline[sd]?|plunge[sd]?|slip(?:s|ped)?|dips?|slides?|grows|grew|widen(?:s|ed)?"
    r"|narrow(?:s|ed)?|doubles?|(?:in|de)crease[sd]?|advances|retreats|tumble[sd]?|disappoints?|up|down)",
    "TELL": r"(?:report|announce|release|post|publish|present|unveil|reveal|disclose|discuss|review)",
    "TOLD": r"(?:report(?:s|ed)|announce[sd]|release[sd]|post(?:s|ed)|publishe[sd]|reveal(?:s|ed)|delivers"
    r"|delivered|logs|books|swings to|unveils|turns to|slips to)",
    "SOON": r"(?:tomorrow|tonight|next (?:week|month)|later (?:today|this week)|this (?:coming )?week"
    r"|(?:next|this) (?:mon|tues|wednes|thurs|fri)day)",
    "DAY": r"(?:(?:mon|tues|wednes|thurs|fri)day|today|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"[a-z]*\.? \d\d?|\d\d?/\d\d?)",
    "BELL": r"(?:before|after) (?:the )?(?:\w+'s )?(?:market |opening |closing )?(?:open|close|bell)s?",
    "REVISED": r"(?:rais|lift|boost|hik|cut|lower|slash|trim|withdraw|pull|suspend|reaffirm|affirm|reiterat"
    r"|maintain|back|narrow|updat|revis|issu|abandon|scrap|up)(?:e|es|s|ed|ing|ting)?",
    "SALES": r"(?:revenues?|(?<!retail )(?<!home )sales)",
    "RATING": r"(?:buy|sell|hold|neutral|(?:out|under|market |sector )perform|(?:over|under|equal[- ]?)weight)",
    "OFFICER": r"(?:ceo|cfo|coo|chief \w+(?: officer)?|(?:finance|operating) chief|boss|chair(?:man|woman)?)",
    "MONEY": r"(?:about |up to )?[$€£]\S+",
    "FEW": r"(?:\W+[\w$%.'&-]+){0,6}?\W+",  # up to six words between
    "NEAR": r"(?:\W+[\w$%.'&-]+){0,3}?\W+",
}


class Rule(NamedTuple):
    kind: str
    name: str
    pattern: re.Pattern[str]
    is_plain: bool  # it states the event, where other rules only allude to it


class Finding(NamedTuple):
    kind: str
    rule: str = ""
    words: str = ""
    is_plain: bool = False
    end: int = 0  # of the words, in the sentence


def _compiled(pattern: str) -> re.Pattern[str]:
    expanded = re.sub(r"<([A-Z]+)>", lambda part: _PARTS[part[1]], pattern)
    return re.compile(rf"(?<![\w-])(?:{expanded})(?!\w)")


def _rule(kind: str, name: str, pattern: str, is_plain: bool = True) -> Rule:
    return Rule(kind, name, _compiled(pattern), is_plain)


# Results and quarters that are not a company's accounts.
_NOT_ACCOUNTS = _compiled(
    r"phase (?:[1-4]|i{1,3})[ab]?|trials?|study|studies|clinical|top-?line (?:data|results)|survey|poll"
    r"|stress tests?|(?:tender|exchange) offers?|election|voting|drill(?:ing)?|assay|search results|13f"
    r"|test results|shareholder meeting|annual (?:general )?meeting"
)
_OPERATIONS = _compiled(r"deliveries|(?:vehicle|auto|car|unit|u\.s\.|us|china) sales|traffic|production")
_ACCOUNTS = _compiled(r"earnings|eps|profits?|revenues?|financial results|<PERIOD> results")
_MAY_BE_RESULTS = _compiled(
    r"<RESULTS>|<FIGURE>|<PERIOD>|tops?|sales|quarter|reports?|reporting|<BEAT>|\w+-earnings"
)

_RESULTS_RULES = (
    _rule(
        RESULTS_DUE,
        "the date of results is announced",
        r"(?:announces?|sets?|schedules?|confirms?)<FEW>(?:date|timing|schedule|webcast|conference call)"
        r".{0,70}<RESULTS>|(?:announces?|sets?|confirms?)<FEW><RESULTS><NEAR>(?:date|webcast|call)"
        r"|schedules?<FEW><RESULTS>|to (?:host|hold|webcast).{0,70}<RESULTS>|<RESULTS> (?:release )?date"
        r"|notice of<NEAR>results|invit(?:es|ation) to<FEW><RESULTS>|<RESULTS><NEAR>invitation",
    ),
    _rule(
        RESULTS_DUE,
        "results will be reported",
        r"(?:(?<!fails )(?<!failed )to|will) <TELL><FEW>(?:<RESULTS>|<PERIOD>)"
        r"|(?:to|will) report<NEAR>(?:<SOON>|<DAY>|<BELL>)|(?:set|due|about|scheduled|slated) to report"
        r"|(?:reports?|reporting)(?:<NEAR><RESULTS>)?(?: on)? (?:<SOON>|<BELL>)"
        r"|(?:as|when|before) (?:\S+ ){1,3}reports(?:<NEAR><RESULTS>)? (?:on )?<DAY>"
        r"|reports(?: its)?(?: <PERIOD>)?(?: <RESULTS>)? (?:on )?<DAY>|when (?:\S+ ){1,3}reports",
    ),
    _rule(
        RESULTS_DUE,
        "a preview of results",
        r"(?:<RESULTS>|<PERIOD>)<NEAR>(?:previews?|look[- ]ahead|countdown)|pre-earnings"
        r"|(?:previews?(?:ing)?|look(?:ing)?[- ]ahead|glimpse|sneak peek)<FEW><RESULTS>|^earnings outlook for"
        r"|<RESULTS><FEW>(?:in the (?:cards|offing)|(?:things|metrics|numbers?)<NEAR>watch(?:ing)?)"
        r"|<RESULTS><FEW>what (?:\S+ ){0,3}(?:expect(?:s|ing|ed)?|watch|look for|in store)"
        r"|what(?:'s)? (?:\S+ ){0,3}(?:expect(?:s|ing)?|watch|look for|in store).{0,50}(?:<RESULTS>|<PERIOD>)"
        r"|(?:<RESULTS>|<PERIOD>)(?: report| release| call)?(?: is| are)? (?:due|on deck|on tap|loom(?:s|ing)?"
        r"|coming|approach(?:es)?|near|awaited|scheduled|set for|slated"
        r"|on (?:the )?horizon|around the corner|ahead(?! of)|<SOON>|<BELL>|today)"
        r"|<SOON>'s<NEAR><RESULTS>",
    ),
    _rule(
        RESULTS_DUE,
        "a time before results",
        r"(?:ahead of|before|prior to|(?:head|heads|heading|going|goes) into|awaits?|awaiting|upcoming"
        r"|(?:gears?|gearing) up for|(?:brace|prepare|wait)(?:s|ing)? for|countdown to|on the eve of"
        r"|run-up to|in front of)<NEAR>(?:<RESULTS>|<PERIOD> (?:release|call))|into (?:\S+ )?earnings",
    ),
    _rule(
        RESULTS_DUE,
        "a guess at results",
        r"^(?:will|can)\b.{0,90}(?:<PERIOD>|earnings).*\?|(?:expected|likely|poised|set) to"
        r" (?:beat|miss|top|meet)<FEW>(?:<RESULTS>|<PERIOD>|<FORECAST>)|<RESULTS> (?:are )?(?:expected|likely) to"
        r"|options? (?:imply|traders).{0,50}earnings|earnings<NEAR>to watch|<RESULTS><NEAR>in focus"
        r"|(?:eyes|focus) (?:are |is |turns? )?(?:on|to)<FEW>earnings|earnings<FEW>on (?:deck|tap)"
        r"|(?:all eyes (?:are )?on|in focus (?:for|during|with|in)|in store for).{0,50}(?:<RESULTS>|earnings)"
        r"|(?<!post-)<RESULTS> (?:will|won't|could|(?:is|are|aren't) going to|set to)"
        r"|(?:looks?|hopes?|aims?|expected|poised|likely) to.{0,60}(?:with|in) (?:<PERIOD> )?<RESULTS>"
        r"|how to (?:play|trade)(?!.* after )<NEAR>earnings(?! season)",
        is_plain=False,
    ),
    _rule(
        "guidance",
        "a forecast of results",
        r"^(?:(?!<BEAT>|<TOLD>|<PERIOD>).)*?(?:(?:sees|expects|forecasts|guides|projects|warns|signals|flags"
        r"|pre-?announces)<FEW>(?:<PERIOD>|<YEAR>|<FIGURE>|sales (?:above|below))"
        r"|(?:<PERIOD>|<YEAR>)(?: <FIGURE>)? (?:guidance|outlook))"
        r"|^(?:(?!<BEAT>|<TOLD>|<PERIOD>|<RESULTS>|<FIGURE>).)*?<REVISED><NEAR><FIGURE> <OUTLOOK>"
        r"|preliminary<NEAR><FIGURE>|<FIGURE> to (?:miss|beat|fall|rise)|warn(?:s|ings?) of<FEW>miss",
    ),
    _rule(
        RESULTS_OUT,
        "a look back at results",
        r"(?:after|following|despite|since|post)<NEAR>(?:earnings|(?:<PERIOD>|financial) (?:results|report|print))"
        r"|post-earnings|(?:earnings|results) (?:call )?(?:transcript|recap|review|takeaways|highlights)",
        is_plain=False,
    ),
    _rule(
        RESULTS_OUT,
        "results are reported",
        r"<TOLD><FEW>(?:<PERIOD>|<YEAR>)<FEW>(?:<FIGURE>|performance|beats?|miss)|<TOLD><NEAR>(?:earnings|eps"
        r"|financial results|net (?:income|loss)|profit|loss)"
        r"|<TOLD><NEAR><PERIOD>(?! (?:cash )?(?:dividend|distribution|data))"
        r"|(?:gaap|adjusted|adj\.?|<PERIOD>) (?:eps|ffo|(?:earnings|loss) per share|earnings of)"
        r"|earnings (?:summary|snapshot|at a glance)",
    ),
    _rule(
        RESULTS_OUT,
        "results against forecasts",
        r"(?:<FIGURE>|<PERIOD>)<NEAR><BEAT>|<BEAT><FEW>(?:earnings|eps|profit|revenues?|<PERIOD>|bottom[- ]line)"
        r"|<BEAT>(?: (?:wall street|wall st|analysts?'?))? (?:estimates|expectations|consensus)"
        r"|tops (?:\S+ ){0,2}(?:estimates|expectations|consensus|views?|forecasts)"
        r"|<SALES> (?:<BEAT>|tops?|above|below)<NEAR>(?:estimates?|expectations?|consensus|forecasts?|views?)"
        r"|(?:<PERIOD>|earnings|profit)<NEAR>(?:tops?|above|below|ahead of|better than)<NEAR><FORECAST>",
    ),
    _rule(
        RESULTS_OUT,
        "results rise or fall",
        r"<PERIOD><NEAR><FIGURE><NEAR><MOVED>|(?:profits?|net income|bottom line|earnings) <MOVED>"
        r"|<FIGURE> <MOVED><FEW>in (?:the )?<PERIOD>",
    ),
    _rule(
        RESULTS_OUT,
        "results are mentioned",
        r"(?:<PERIOD>|<YEAR>)<NEAR>(?:earnings|results|profit|loss)|earnings(?! season| growth| power| potential)"
        r"|(?:strong|weak|mixed|solid|upbeat|blowout|record|disappointing) (?:results|quarter|<PERIOD>)"
        r"|(?:revenues?|(?:<PERIOD>|quarter) (?:net )?sales) <MOVED>|<TOLD><NEAR>revenues?",
        is_plain=False,
    ),
)

_RATING = _rule(
    "analyst",
    "a rating or a price target",
    r"(?:up|down)grade[sd]? (?:\S+ ){0,4}(?:to|at|by|from|on)|(?:up|down)graded|downgrades?|price targets?|pt"
    r"|target price|(?:buy|sell|hold|neutral|outperform|overweight|underweight) rating|initiat\w+<NEAR>"
    r"(?:coverage|buy|neutral|outperform|overweight)|(?:cut|raised|lowered) to <RATING>"
    r"|(?:cuts|raises|lowers|lifts|moves)<NEAR>to <RATING>(?= at| from| on|\W*$|[,;:])"
    r"|(?:start(?:s|ed)|resume[sd]|rate[sd])<NEAR>(?:at|with an?) <RATING>|analysts?'? (?:upgrade|rating)s?"
    r"|(?:reiterates|maintains|reaffirms|keeps)(?: an?| its)? <RATING>",
)
_OTHER_RULES = (
    _rule(
        "capital",
        "a credit rating changes",
        r"(?:moody's|fitch|s&p(?! 500)|dbrs)<NEAR>(?:(?:up|down)grades|cuts|affirms|lowers|raises)|to junk",
    ),
    _RATING,
    _rule(
        "guidance",
        "the outlook changes",
        r"<REVISED><FEW><OUTLOOK>|profit warning|guidance|(?:investor|analyst|capital markets) day"
        r"|(?:weak|soft|gloomy|upbeat|downbeat|strong) (?:outlook|forecast)"
        r"|warns (?:on|of)<NEAR>(?:<FIGURE>|sales|demand|margins?|growth|slowdown)",
    ),
    _rule(
        "officers",
        "an officer comes or goes",
        r"(?:<OFFICER>|president|founder)<FEW>(?:resign\w*|retir\w+"
        r"|step(?:s|ping|ped)? down|quits?|ousted|fired|to leave|leaves|departs?|departure|exits?|dies|is out)"
        r"|(?:names?|named|appoint\w*|hires?|taps?|ousts?|fires|replaces?|promotes?|elects?|new)<FEW>"
        r"(?:<OFFICER>|to (?:its |the )?board)",
    ),
    _rule(
        "legal",
        "a court or a regulator acts",
        r"lawsuits?|su(?:es|ed|ing)|to sue|class action|court|judge|jury|verdict|settle(?:s|d|ment)|to settle"
        r"|probes?|investigat\w+|subpoena\w*|antitrust|fined|fines|\S+ (?:million|billion|mln|bln) fine|penalty"
        r"|indict\w+|fraud|regulators?|sec charges|doj|ftc|faa|justice department|recalls?|recalled|grounds"
        r"|ground(?:ed|ing)|sanction\w*|bans?|banned|bankruptcy|chapter 11|litigation|infring\w+"
        r"|inquiry|pleads?|guilty|bribery|whistleblower|injunction|ruling|arbitration|consent (?:order|decree)"
        r"|(?:wins?|won|loses?|lost)<NEAR>(?:case|appeal|suit)|(?:eu|criminal|federal|civil) charges|charged with"
        r"|(?:data|security) breach|short[- ]sell(?:er|ing) report|restate(?:s|ment)?|delist\w*",
    ),
    _rule(
        "deal",
        "a company is bought or sold",
        r"acquires?|acquired|acquiring|acquisition|mergers?|merges?|takeover|buyout|tender offer|divest\w*"
        r"|spin-?offs?|spins? (?:off|out)|(?:agrees?|agreed|talks|deal|offers?|bids?|plans?) to (?:buy|sell)"
        r"|to (?:buy|sell)<FEW>(?:for|in) <MONEY>|(?:buys|sells)<FEW>(?:for [$€£]\S+|unit|business)"
        r"|bids? for|takes?<NEAR>stake|activist|strategic alternatives|joint venture|go(?:es|ing)? private"
        r"|^\S+(?: \S+)? to buy|to (?:sell|shed)<FEW>(?:unit|business|division|arm|stake|assets)|to combine"
        r"|(?:explor|weigh|consider|mull)\w+<NEAR>(?:sale|bid|breakup|split)|all-(?:stock|cash) (?:deal|offer)"
        r"|(?:rejects?|rebuffs?|spurns?|sweetens?|accepts?)<FEW>(?<!contract )(?<!pay )(?:offer|bid|approach)",
    ),
    _rule(
        "capital",
        "shares, debt or dividends change",
        r"buybacks?|repurchases?|(?:stock|share|reverse) split|(?:public|stock|share|equity|secondary|notes?|bond"
        r"|debt|convertible|rights) (?:offering|sale|issue)s?|private placement|(?:declare|raise|cut|suspend"
        r"|boost|hike|increase|slash|reinstate|lift|up)(?:s|d|ed)?<FEW>dividend|dividend (?:cut|hike|increase)"
        r"|credit (?:facility|line|rating)|to raise <MONEY>|\d+-for-\d+ split|prices<NEAR>(?:offering|notes)"
        r"|(?:quarterly|special|interim) dividend|(?:sells?|issues?)<FEW>(?:of|in) (?:bonds|notes|debt)",
    ),
    _rule(
        "product",
        "a trial, an approval or a launch",
        r"phase (?:[1-4]|i{1,3})[ab]?|(?:clinical|late-stage|pivotal|drug|vaccine) (?:trial|study|data)"
        r"|(?:trial|study) (?:results?|data|fail\w*|meets|met|shows)|endpoints?|fda|ema|chmp|pdufa|approv(?:al|es|ed)"
        r"|top-?line (?:data|results)|complete response letter|clinical hold|(?:halt|stop|pause)s?<NEAR>(?:trial|study)"
        r"|(?:delay|postpone)s<FEW>(?:launch|rollout|release|deliver(?:y|ies)|production)"
        r"|launch(?:es|ed)?|unveil(?:s|ed)?|introduces|rolls? out|debuts?|outage|(?:halts?|pauses?) production",
    ),
    _rule("analyst", "an analyst's view", r"analysts?|upgrades", is_plain=False),
)


def classify(sentence: str) -> Finding:
    text = sentence.lower().replace("’", "'")
    for rule in (*(_RESULTS_RULES if _may_be_accounts(text) else ()), *_OTHER_RULES):
        if found := rule.pattern.search(text):
            # A broker's note cites results long after they are out.
            if rule.kind == RESULTS_OUT and (rating := _RATING.pattern.search(text)):
                rule, found = _RATING, rating
            is_plain = rule.is_plain and not (rule.kind == RESULTS_OUT and "?" in text)
            return Finding(rule.kind, rule.name, found[0], is_plain, found.end())
    return Finding(OTHER)


def _may_be_accounts(text: str) -> bool:
    if not _MAY_BE_RESULTS.search(text):
        return False
    return bool(_ACCOUNTS.search(text)) or not (_NOT_ACCOUNTS.search(text) or _OPERATIONS.search(text))
