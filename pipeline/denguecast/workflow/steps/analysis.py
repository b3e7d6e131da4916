from denguecast.analysis.settings import AnalysisSettings
from denguecast.analysis.stage import write_analysis
from denguecast.fit.observations import Observations
from denguecast.fit.saved import load_fits
from denguecast.workflow.layout import Stage
from denguecast.workflow.tasks import Task, decode_series, output_of


def perform(task: Task, stage: Stage) -> None:
    data = Observations.of(decode_series(task["series"]))
    fits = load_fits(output_of(stage.sibling("fit")) / "fits.json", data)
    settings = AnalysisSettings.model_validate(task["analysis"])
    write_analysis(fits, settings, stage.draft, task["season_start"])
