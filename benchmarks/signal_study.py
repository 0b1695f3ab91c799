"""Whether the backtest finds a signal that is there, and none that is not, with the study's own settings."""

import numpy as np
from common import arguments, show

from shmbs_model import run_backtest, simulate


def main():
    rows = []
    for seed in range(arguments(__doc__, replications=1).replications):
        drawn = simulate("IV", design="returns", days=1008, seed=seed)
        shuffled = drawn.soft.iloc[np.random.default_rng(seed).permutation(1008)].set_axis(drawn.soft.index)
        for label, soft in (("true", drawn.soft), ("shuffled", shuffled)):
            result = run_backtest(drawn.returns, soft, models="IV", errors="garch", step=126, seed=seed)
            r2 = result.table.groupby("model")["r2"]
            rows.append(
                {
                    "data set": seed,
                    "D": label,
                    "Type IV's R2": f"{r2.min()['IV']:.1%} to {r2.max()['IV']:.1%}",
                    "MBS-GARCH's R2": f"{r2.min()['mbs-garch']:.1%} to {r2.max()['mbs-garch']:.1%}",
                    "finding": result.findings()[0].partition(":")[0],
                }
            )
    show("Three GARCH series whose own lag is +0.4 or -0.4 by a Type IV regime", rows)


if __name__ == "__main__":
    main()
