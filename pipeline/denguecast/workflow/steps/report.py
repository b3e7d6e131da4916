import shutil

from denguecast.files import csv_text, write_atomically
from denguecast.forecast.summary import load_summary
from denguecast.forecast.track import write_track_record
from denguecast.report.site import write_site_report
from denguecast.workflow.layout import STAGES, ResultsFolder, Stage
from denguecast.workflow.publish import ARCHIVE, archive_forecast, claim, publish
from denguecast.workflow.tasks import Task, decode_series, output_of

_SNAKEMAKES_OWN = shutil.ignore_patterns(".snakemake_timestamp")


def perform(task: Task, stage: Stage) -> None:
    series = decode_series(task["series"])
    published = ResultsFolder.holding(stage.output).root / stage.output.parent.name
    files = stage.draft / "files"
    for earlier in map(stage.sibling, STAGES[:-1]):
        shutil.copytree(output_of(earlier), files, ignore=_SNAKEMAKES_OWN, dirs_exist_ok=True)
    write_atomically(files / "series.csv", csv_text(series.to_frame()))
    write_track_record(series, published / ARCHIVE, files)
    write_site_report(series, files)
    shutil.copyfile(files / "report.html", stage.draft / "report.html")  # for snakemake --report

    summary = load_summary(files)
    forecast = (files / "forecast.csv").read_bytes()
    claim(files, published, series.site)
    archive_forecast(forecast, str(summary.reference_date), published / ARCHIVE)
    publish(files, published, series.site, summary.peak_sentence())
