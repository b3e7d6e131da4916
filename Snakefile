"""From tables of dengue counts and rainfall to a fit report and a peak forecast for each site.

    series.csv -> fits.json -> analysis.json, forecast.csv -> report.html

Each rule runs the `denguecast` command that its name starts with. The rules work in a hidden folder,
and only `publish` touches results/SITE, so one that fails loses nothing. See docs/workflow.md.
"""

from denguecast.workflow.layout import HUB, HUB_TASKS, TABLES
from denguecast.workflow.preload import DENGUECAST
from denguecast.workflow.run import Run, keep_going_in_cluster_job

RUN = Run.of(config, is_main_process=workflow.is_main_process)
RESULTS, PRIVATE = RUN.results.root, RUN.results.private
WORK, SITE = RUN.results.work / "{site}", RESULTS / "{site}"


def ingested(name):
    """One of a site's files from `ingest`, which alone knows what sites there are."""

    def path(wildcards):
        checkpoints.ingest.get()
        keep_going_in_cluster_job(workflow)
        return RUN.results.inputs / RUN.site_in(wildcards.site).folder / name

    return path


def modelled(wildcards):
    """What a site's report says of its models. An outlook needs only the filtered fits."""
    checkpoints.ingest.get()
    if RUN.site_in(wildcards.site).detail == "outlook":
        return {"fits": rules.fit.output.fits}
    scenarios = {"scenarios": rules.scenarios.output.results} if RUN.plan.has_scenarios else {}
    return {"fits": rules.profile.output.fits, "analysis": rules.analysis.output.analysis} | scenarios


def reports(_):
    """The files of the sites that are due. Forcing a rule, --summary and the like take all."""
    is_forced = workflow.dag_settings.forceall or workflow.dag_settings.forcerun
    if workflow.execution_settings:
        checkpoints.ingest.get()
    sites = RUN.due if workflow.execution_settings and not is_forced else RUN.sites
    return [file for site in sites for file in RUN.files_of(site)]


wildcard_constraints:
    site=r"(?!reproduce/)[^/.]+",


localrules:
    all,
    ingest,
    publish,
    publish_weeks,
    publish_analysis,
    index_check,
    index,
    reproduce,
    reproduce_draft,
    publish_reproduction,


rule all:
    input:
        RESULTS / "index.html",
        reports,


checkpoint ingest:
    """Each site's series.csv and settings. Only files whose content has changed are rewritten."""
    output:
        # Named by a hash of the tables, the settings and the code.
        stamp=touch(RUN.results.inputs / RUN.stamp),
    log:
        PRIVATE / "ingest.log",
    params:
        denguecast=DENGUECAST,
        results=subpath(output.stamp, ancestor=3),
        request=lambda _: RUN.arguments,
    resources:
        mem_mb=2000,
        runtime=30,
    shell:
        "{params.denguecast:q} --log {log:q} ingest --into {params.results:q} {params.request:q}"


rule fit:
    """Fit each host-vector model, with its rainfall-driven Q(t) or its cosine, by lmfit."""
    input:
        series=ingested("series.csv"),
        # It has a hash of what a fit needs from the weeks, so most new weeks refit nothing.
        settings=ingested("fit.yaml"),
    output:
        fits=WORK / "filtered" / "fits.json",
    log:
        WORK / "fit.log",
    params:
        denguecast=DENGUECAST,
        out=subpath(output.fits, parent=True),
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{params.denguecast:q} --log {log:q} fit {input.series:q} --config {input.settings:q}"
        " --out {params.out:q} --brief --detail outlook"


rule profile:
    """Add what only a modeller reads: trajectory fits, profiles and refits."""
    input:
        fits=rules.fit.output.fits,
        settings=ingested("profile.yaml"),
    output:
        fits=WORK / "fits.json",
    log:
        WORK / "profile.log",
    params:
        denguecast=DENGUECAST,
        out=subpath(output.fits, parent=True),
    priority: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{params.denguecast:q} --log {log:q} profile {input.fits:q} --config {input.settings:q}"
        " --out {params.out:q}"


rule analysis:
    """R0, equilibria, stability and control at the fitted values."""
    input:
        fits=rules.profile.output.fits,
        settings=ingested("analysis.yaml"),
    output:
        analysis=WORK / "analysis.json",
    log:
        WORK / "analysis.log",
    params:
        denguecast=DENGUECAST,
        out=subpath(output.analysis, parent=True),
    priority: 1
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        "{params.denguecast:q} --log {log:q} analysis {input.fits:q} --config {input.settings:q}"
        " --out {params.out:q}"


rule scenarios:
    """What the fit implies with and without each of config.yaml's scenarios."""
    input:
        fits=rules.profile.output.fits,
        settings=ingested("scenarios.yaml"),
    output:
        results=WORK / "scenarios.json",
        table=WORK / "scenarios.csv",
    log:
        WORK / "scenarios.log",
    params:
        denguecast=DENGUECAST,
        out=subpath(output.results, parent=True),
    priority: 1
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        "{params.denguecast:q} --log {log:q} scenarios {input.fits:q} --config {input.settings:q}"
        " --out {params.out:q}"


rule forecast:
    """The months ahead and the seasonal peak, from those same fits; and the backtest."""
    input:
        series=ingested("series.csv"),
        weeks=ingested("series.json"),
        fits=rules.fit.output.fits,
        settings=ingested("forecast.yaml"),
    output:
        forecast=WORK / "forecast.csv",
        backtest=WORK / "backtest.csv",
        summaries=[WORK / "forecast.json", WORK / "backtest.json"],
    log:
        WORK / "forecast.log",
    params:
        denguecast=DENGUECAST,
        out=subpath(output.forecast, parent=True),
    priority: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "{params.denguecast:q} --log {log:q} forecast {input.series:q} --fits {input.fits:q}"
        " --config {input.settings:q} --for-report --out {params.out:q}"


rule report:
    """Draw the page, score the forecasts published before, and add this one to their archive."""
    input:
        unpack(modelled),
        series=ingested("series.csv"),
        forecast=rules.forecast.output.forecast,
        backtest=rules.forecast.output.backtest,
        summaries=rules.forecast.output.summaries,
        settings=ingested("report.yaml"),
    output:
        draft=temp(directory(WORK / "report")),
    log:
        WORK / "report.log",
    params:
        denguecast=DENGUECAST,
        work=subpath(input.forecast, parent=True),
        site=str(SITE),
    priority: 2
    resources:
        mem_mb=1000,
        runtime=5,
    shell:
        "{params.denguecast:q} --log {log:q} report {params.work:q} --out {output.draft:q}"
        " --fits {input.fits:q} --series {input.series:q} --for {params.site:q}"
        " --config {input.settings:q}"


rule publish:
    """Move a site's finished files into results/SITE. forecasts/ is no output, so nothing deletes it."""
    input:
        draft=rules.report.output.draft,
    output:
        report=report(SITE / "report.html", category="Sites", labels={"site": "{site}"}),
        tables=[SITE / name for name in TABLES],
        figures=directory(SITE / "figures"),
        lmfit=directory(SITE / "lmfit"),
    log:
        WORK / "publish.log",
    params:
        denguecast=DENGUECAST,
        site=subpath(output.report, parent=True),
    priority: 3
    shell:
        "{params.denguecast:q} --log {log:q} publish {input.draft:q} {params.site:q}"


rule publish_weeks:
    """Only a site whose counts come by week or day has this. `forecast` wrote it."""
    input:
        report=rules.publish.output.report,
        forecast=rules.forecast.output.forecast,
    output:
        weekly=SITE / "forecast-weekly.csv",
    log:
        WORK / "publish_weeks.log",
    params:
        denguecast=DENGUECAST,
        work=subpath(input.forecast, parent=True),
        site=subpath(output.weekly, parent=True),
    priority: 3
    shell:
        "{params.denguecast:q} --log {log:q} publish {params.work:q} {params.site:q} --weeks"


rule publish_analysis:
    """Only a site that is done in full has this."""
    input:
        report=rules.publish.output.report,
        analysis=rules.analysis.output.analysis,
    output:
        analysis=SITE / "analysis.json",
    log:
        WORK / "publish_analysis.log",
    params:
        denguecast=DENGUECAST,
        work=subpath(input.analysis, parent=True),
        site=subpath(output.analysis, parent=True),
    priority: 3
    shell:
        "{params.denguecast:q} --log {log:q} publish {params.work:q} {params.site:q} --analysis"


rule index_check:
    """Stop here if a summary is open in Excel, before Snakemake deletes the files beside it."""
    input:
        ingested=rules.ingest.output.stamp,
        reports=reports,
    output:
        checked=temp(touch(PRIVATE / "index_checked")),
    log:
        PRIVATE / "index_check.log",
    params:
        denguecast=DENGUECAST,
        results=subpath(output.checked, ancestor=2),
    shell:
        "{params.denguecast:q} --log {log:q} index {params.results:q} --check"


rule index:
    """The overview of all sites, its tables, the director's page and the hub."""
    input:
        ingested=rules.ingest.output.stamp,
        reports=reports,
        checked=rules.index_check.output.checked,
    output:
        page=RESULTS / "index.html",
        summary=RESULTS / "summary.csv",
        latest=RESULTS / "latest.csv",
        workbook=RESULTS / "summary.xlsx",
        situation=RESULTS / "situation-report.docx",
        record=RESULTS / "run.json",
        tasks=RESULTS / HUB / HUB_TASKS,
    log:
        PRIVATE / "index.log",
    params:
        denguecast=DENGUECAST,
        results=subpath(output.page, parent=True),
    shell:
        "{params.denguecast:q} --log {log:q} index {params.results:q}"


rule reproduce:
    """The three source studies, redone. It runs only when asked for by name."""
    input:
        RESULTS / "reproduce" / "index.html",


rule reproduce_draft:
    """Write the page of the published experiments beside our own numbers."""
    input:
        ingested=rules.ingest.output.stamp,
    output:
        draft=temp(directory(PRIVATE / "reproduce")),
    log:
        PRIVATE / "reproduce_draft.log",
    params:
        denguecast=DENGUECAST,
        page=str(RESULTS / "reproduce"),
        request=lambda _: RUN.arguments,
    shell:
        "{params.denguecast:q} --log {log:q} reproduce --out {output.draft:q}"
        " --for {params.page:q} {params.request:q}"


rule publish_reproduction:
    """Move that page into the results folder."""
    input:
        draft=rules.reproduce_draft.output.draft,
    output:
        page=RESULTS / "reproduce" / "index.html",
        figures=directory(RESULTS / "reproduce" / "figures"),
    log:
        PRIVATE / "publish_reproduction.log",
    params:
        denguecast=DENGUECAST,
        folder=subpath(output.page, parent=True),
    shell:
        "{params.denguecast:q} --log {log:q} publish {input.draft:q} {params.folder:q}"


onstart:
    RUN.start(brief=not (workflow.output_settings.printshellcmds or workflow.output_settings.verbose))


onsuccess:
    RUN.finish(succeeded=True)


onerror:
    RUN.finish(succeeded=False)
