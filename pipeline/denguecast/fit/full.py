"""What a full run adds to the fits of an outlook: trajectory fits, profiles and refits."""

from dataclasses import replace

from denguecast.fit.findings import Findings
from denguecast.fit.fits import Fits, evidence_of
from denguecast.fit.fitting import fit_candidate, with_trajectory_fits
from denguecast.fit.immunity import under_other_immunity
from denguecast.fit.result import Fit


def in_full(fits: Fits, analysed: str | None = None) -> Fits:
    """Return the fits with whatever they lack for an analysis, or `fits` if that is nothing.

    Args:
        fits: At either level of detail.
        analysed: The candidate to profile, as the setting `analysis.fit`. None keeps the choice.
    """
    chosen = fits.chosen if analysed is None else fits.settings.candidate_named(analysed).id
    if fits.detail == "full" and chosen in (fits.chosen, fits.analysed.id):
        return fits
    if fits.detail == "outlook":
        ranked, skipped = with_trajectory_fits(
            fits.ranked, fits.data, fits.settings, fits.seed, evidence_of(fits.series)
        )
        first = () if set(fits.ranked) <= set(ranked) else fits.ranked
        fits = replace(fits, ranked=ranked, skipped=skipped, outlook_fits=first)
    fits = replace(fits, detail="full", chosen=chosen)
    fit, counts_alone = fits.analysed, None
    if fit.site.evidence:
        counts_alone = fit_candidate(fit.candidate, fit.data, fits.settings, fits.seed)
    others = under_other_immunity(fit, fits.settings.immunity_years, fits.seed)
    findings = Findings.of(
        fits.analysed_first, fits.months_left_out, counts_alone, others, fits.seed
    )
    return replace(fits, stored_findings=findings)


def with_other_immunity(fits: Fits, fit: Fit) -> list[Fit]:
    """Return one of `fits` under each other length of immunity, refitting only if none is kept."""
    if fit is not fits.analysed or fits.findings.other_immunity is None:
        return under_other_immunity(fit, fits.settings.immunity_years, fits.seed)
    held = tuple(dict.fromkeys((*fit.fixed, "waning")))
    return [replace(fit, values=each.values, fixed=held) for each in fits.findings.other_immunity]
