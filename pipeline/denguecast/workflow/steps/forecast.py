from denguecast.fit.settings import FitSettings
from denguecast.forecast.settings import ForecastSettings
from denguecast.forecast.stage import write_forecast
from denguecast.workflow.layout import Stage
from denguecast.workflow.tasks import Task, decode_series


def perform(task: Task, stage: Stage) -> None:
    write_forecast(
        decode_series(task["series"]),
        FitSettings.model_validate(task["fit"]),
        ForecastSettings.model_validate(task["forecast"]),
        task["seed"],
        stage.draft,
    )
