from denguecast.reproduce.page import write_reproduction
from denguecast.workflow.layout import REPRODUCTION, ResultsFolder, Stage
from denguecast.workflow.overview import write_overview
from denguecast.workflow.publish import publish
from denguecast.workflow.tasks import Task, decode_series


def perform(task: Task, stage: Stage) -> None:
    results = ResultsFolder.holding(stage.output)
    files = stage.draft / "files"
    write_reproduction(files, task["seed"], sites=[decode_series(site) for site in task["sites"]])
    publish(files, results.root / REPRODUCTION, REPRODUCTION)
    if (results.root / "index.html").exists():
        write_overview(results)  # which now links to the page
