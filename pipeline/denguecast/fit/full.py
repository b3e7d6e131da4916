"""What a full run adds to the fits of an outlook: trajectory fits, profiles and refits."""

from dataclasses import replace

from denguecast.fit.findings import Findings
from denguecast.fit.fits import Fits, evidence_of
from denguecast.fit.fitting import add_trajectory_fits, fit_candidate
from denguecast.fit.immunity import refit_other_immunity
from denguecast.fit.result import Fit


def complete_fits(fits: Fits, analysed: str | None = None) -> Fits:
    """Add whatever the fits lack for an analysis. If they lack nothing, return `fits` itself.

    Args:
        fits: At either level of detail.
        analysed: The candidate to profile, as the setting `analysis.fit`. None keeps the choice.
    """
    chosen_id = fits.chosen if analysed is None else fits.settings.find_candidate(analysed).id
    if fits.detail == "full" and chosen_id in (fits.chosen, fits.analysed.id):
        return fits
    if fits.detail == "outlook":
        ranked, skipped = add_trajectory_fits(
            fits.ranked, fits.data, fits.settings, fits.seed, evidence_of(fits.series)
        )
        outlook_fits = () if set(fits.ranked) <= set(ranked) else fits.ranked
        fits = replace(fits, ranked=ranked, skipped=skipped, outlook_fits=outlook_fits)
    fits = replace(fits, detail="full", chosen=chosen_id)
    fit = fits.analysed
    counts_alone = None
    if fit.site.evidence:
        counts_alone = fit_candidate(fit.candidate, fit.data, fits.settings, fits.seed)
    others = refit_other_immunity(fit, fits.settings.immunity_years, fits.seed)
    findings = Findings.of(
        fits.analysed_first, fits.months_left_out, counts_alone, others, fits.seed
    )
    return replace(fits, stored_findings=findings)


def other_immunity_fits(fits: Fits, fit: Fit) -> list[Fit]:
    """Return `fit` under each other length of immunity, refitting only if none is stored."""
    if fit is not fits.analysed or fits.findings.other_immunity is None:
        return refit_other_immunity(fit, fits.settings.immunity_years, fits.seed)
    fixed = tuple(dict.fromkeys((*fit.fixed, "waning")))
    return [
        replace(fit, values=refit.values, fixed=fixed) for refit in fits.findings.other_immunity
    ]
