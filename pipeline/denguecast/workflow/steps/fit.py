from denguecast.fit.settings import FitSettings
from denguecast.fit.stage import write_fits
from denguecast.workflow.layout import Stage
from denguecast.workflow.tasks import Task, decode_series


def perform(task: Task, stage: Stage) -> None:
    settings = FitSettings.model_validate(task["fit"])
    write_fits(decode_series(task["series"]), settings, task["seed"], stage.draft)
