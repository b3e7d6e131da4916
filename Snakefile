"""From tables of monthly counts to a fit report and a peak forecast for each site.

The steps work in a private folder, and only `report` touches a site's published results, so a
step that fails loses nothing. docs/workflow.md describes the folders and what is redone when.
"""

from denguecast.workflow.run import STEP, join_run
from denguecast.workflow.scheduling import drop_default_limit

RUN = join_run(config, in_charge=workflow.is_main_process)
WORK = RUN.folder.work
SITE = WORK / "sites" / "{site}"


wildcard_constraints:
    site=r"[^/]+",


localrules:
    all,
    ingest,
    index,


rule all:
    input:
        WORK / "index.done",


checkpoint ingest:
    """Read every table, and rewrite the tasks whose data, settings or code have changed."""
    input:
        request=WORK / "request.json",
    output:
        done=WORK / "ingest.done",
    log:
        WORK / "ingest.log",
    params:
        step=STEP,
    resources:
        mem_mb=2000,
        runtime=30,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} ingest {input.request:q} {output.done:q} 2> {log:q}"


rule fit:
    """Fit every candidate model with lmfit, rank them and profile the best."""
    input:
        task=SITE / "fit.task",
    output:
        folder=directory(SITE / "fit"),
    log:
        SITE / "fit.log",
    params:
        step=STEP,
    resources:
        mem_mb=1000,
        runtime=10,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} fit {input.task:q} {output.folder:q} 2> {log:q}"


rule analysis:
    """R0, equilibria, stability and control at the fitted values."""
    input:
        task=SITE / "analysis.task",
        fit=SITE / "fit",
    output:
        folder=directory(SITE / "analysis"),
    log:
        SITE / "analysis.log",
    params:
        step=STEP,
    priority: 1
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} analysis {input.task:q} {output.folder:q} 2> {log:q}"


rule forecast:
    """Twelve months of quantiles, the peak and the season's total, and their backtest."""
    input:
        task=SITE / "forecast.task",
    output:
        folder=directory(SITE / "forecast"),
    log:
        SITE / "forecast.log",
    params:
        step=STEP,
    resources:
        mem_mb=1000,
        runtime=10,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} forecast {input.task:q} {output.folder:q} 2> {log:q}"


rule report:
    """Score the earlier forecasts, draw the page, and publish everything in results/SITE."""
    input:
        task=SITE / "report.task",
        fit=SITE / "fit",
        analysis=SITE / "analysis",
        forecast=SITE / "forecast",
    output:
        folder=report(
            directory(SITE / "report"),
            patterns=["{page}.html"],
            category="Sites",
            labels={"site": "{site}"},
        ),
    log:
        SITE / "report.log",
    params:
        step=STEP,
    priority: 2
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} report {input.task:q} {output.folder:q} 2> {log:q}"


rule index:
    """index.html, summary.csv and run.json, over all sites."""
    input:
        plan=WORK / "ingest.done",
        # The sites are known only once ingest has run, and get() waits for that.
        reports=lambda _: checkpoints.ingest.get() and RUN.reports(),
        request=WORK / "request.json",
    output:
        done=WORK / "index.done",
    log:
        WORK / "index.log",
    params:
        step=STEP,
    resources:
        mem_mb=1000,
        runtime=10,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} index {input.request:q} {output.done:q} 2> {log:q}"


rule reproduce:
    """The published experiments beside our own numbers. Run only when asked for by name."""
    input:
        task=lambda _: checkpoints.ingest.get() and WORK / "reproduce.task",
    output:
        folder=directory(WORK / "reproduce"),
    log:
        WORK / "reproduce.log",
    params:
        step=STEP,
    resources:
        mem_mb=2000,
        runtime=15,
    conda:
        "environment.yml"
    shell:
        "{params.step:q} reproduce {input.task:q} {output.folder:q} 2> {log:q}"


onstart:
    drop_default_limit(workflow.scheduler)


onsuccess:
    RUN.conclude(succeeded=True)


onerror:
    RUN.conclude(succeeded=False)
