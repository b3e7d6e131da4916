from denguecast.workflow.layout import ResultsFolder
from denguecast.workflow.overview import write_overview


def perform(results: ResultsFolder) -> None:
    write_overview(results)
