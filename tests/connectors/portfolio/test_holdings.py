import pandas as pd
import pytest

from connectors import DataWarning, InputError, read_holdings

pytestmark = pytest.mark.filterwarnings("error::connectors.DataWarning")

HELD = {"NVX": 1200.5, "TLB": -300.0}
LAYOUTS = {
    "plain": "asset,value\nNVX,1200.5\nTLB,-300\n",
    "dressed, with a total": 'Asset,Value\nNVX,"$1,200.50",\nTLB,(300)\nTotal,$900.50\n',
    "a total with no label": "asset,value\nNVX,1200.5\nTLB,($300.00)\n,900.5\n",
    "a total in another column": "Account,Symbol,Market Value ($)\nA,NVX,1200.5\nA,TLB,-300\nTOTAL,,900.5\n",
    "a broker's": '"Positions for account X as of 09:15 PM ET, 03/08/2019"\n\n'
    "Symbol,Description,Qty (Quantity),Price,Cost Basis,Mkt Val (Market Value),% of Account\nEquities:\n"
    'NVX,NORVEX CORP,10,$120.05,$7,"$1,200.50",80%\nTLB,TALBO INC,-6,$50.00,$8,-$300.00,20%\n'
    'Account Total,--,--,--,$15,$900.50,--\n\n"Prices are delayed, and are for information only."\n',
    "quantity and price": "ticker,shares,last price\nNVX,10,120.05\nTLB,-6,50\n",
    "a side": "ticker,side,exposure\nNVX,Long,1200.5\nTLB,Short,300\n",
    "lots": "asset,value\nNVX,1000\nTLB,-300\nnvx,200.5\n",
    "subtotals": "asset,value\nNVX,1200.5\nTotal long,1200.5\nTLB,-300\nTotal short,-300\nGrand Total,900.5\n",
    "european": "Symbol;Wert in EUR;Kurswert\nNVX;1;1.200,50 €\nTLB;2;-300,00 €\nSumme;3;900,50 €\n",
    "no header": "NVX,1200.5\nTLB,-300\n",
    "json": '{"NVX": 1200.5, "TLB": -300}',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_money(write, layout):
    assert read_holdings(write("h.csv", LAYOUTS[layout])).to_dict() == pytest.approx(HELD)


@pytest.mark.parametrize(
    "given", [HELD, pd.Series(HELD), pd.DataFrame({"value": HELD}), {"NVX": "$1,200.50", "TLB": -300}]
)
def test_holdings_from_python(given):
    assert read_holdings(given).to_dict() == HELD


def test_tickers_that_look_like_something_else_are_kept(write):
    path = write("h.csv", "asset,value\nNA,1\n0700,2\nNET,3\nTRUE,4\nSUM,5\nTotal Gabon,6\n")
    assert list(read_holdings(path).index) == ["NA", "0700", "NET", "TRUE", "SUM", "Total Gabon"]


@pytest.mark.parametrize(
    ("row", "message"),
    [("Cash & Cash Investments,50", "50.00 of cash"), ("Total,5000", "total is 5,000.00.*add up to 900.50")],
)
def test_what_is_left_out_or_does_not_add_up_is_reported(write, row, message):
    with pytest.warns(DataWarning, match=message):
        assert read_holdings(write("h.csv", LAYOUTS["plain"] + row)).to_dict() == HELD


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("asset,value\nNVX,5\nTLB,#REF!\n", "row 3: 'TLB' has no value"),
        ("asset,value\nNVX,5\nTLB,\n", "row 3: 'TLB' has no value"),
        ("asset,value\nNVX,5\n,7\n", "row 3.*names no asset"),
        ("asset,value\nNVX,$1,200.50\nTLB,3\n", "row 2.*needs quotes"),
        ("asset,weight\nNVX,0.5\n", "--weights"),
        ("asset,shares\nNVX,5\n", "'quantity' and 'price'"),
        ("asset,value\nNVX,50%\n", "per cents"),
        ("asset,value\nNVX,$5\nTLB,€5\n", "one currency"),
        ("asset,value\nTotal,5\n", "no position"),
    ],
)
def test_no_position_is_lost_or_guessed(write, content, message):
    with pytest.raises(InputError, match=message):
        read_holdings(write("h.csv", content))
