"""What a scenario over ten years adds to a site: running it, and drawing its figure.

python benchmarks/scenario_speed.py

Each of the manual's scenarios is timed alone, so it bears the cost of drawing the parameters.
"""

import argparse
import time
from pathlib import Path

from public_sites import add_data_option, shipped_sites

from denguecast import fit_site, run_scenarios
from denguecast.api.config_file import read_yaml
from denguecast.report.chart import render_chart
from denguecast.report.figures.draw import plots_of

EXAMPLE = Path(__file__).parents[1] / "docs" / "examples" / "scenarios.yaml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser)
    scenarios = read_yaml(EXAMPLE)["scenarios"]
    for site in shipped_sites(parser.parse_args().data):
        fits = fit_site(site)
        fits.parameters()  # the profiles and refits, which the rule `fit` has stored
        for name, asked in [*((n, {n: c}) for n, c in scenarios.items()), ("all three", scenarios)]:
            seconds = []
            for _ in range(3):
                began = time.process_time()
                for plot in plots_of(run_scenarios(fits, asked)):
                    render_chart(*plot)
                seconds.append(time.process_time() - began)
            print(f"{site.site}, {name}: {min(seconds):.2f} to {max(seconds):.2f} s", flush=True)


if __name__ == "__main__":
    main()
