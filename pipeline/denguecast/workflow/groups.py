"""A run's regions and total. Each is redone only when its own sum changes."""

from dataclasses import replace

from denguecast.api.groups import Group, groups_of, sum_group
from denguecast.api.settings import Settings
from denguecast.core.notes import first_few, phrase
from denguecast.workflow.plan import Plan, PlannedSite
from denguecast.workflow.sites import FoundSite, checked_site


def with_groups(
    found_sites: list[FoundSite], settings: Settings, previous: Plan
) -> list[FoundSite]:
    """Return the groups that the settings ask for, and then the sites `found_sites`."""
    # A table that has not been fetched has neither counts nor an error, and holds no known site.
    sites = {s.planned.site: s for s in found_sites if s.counts or s.planned.error}
    labels = {key: site.planned.label for key, site in sites.items()}
    value_of = {key: _group_of(site, previous, settings) for key, site in sites.items()}
    if not any(site.counts for site in found_sites) and not any(value_of.values()):
        return found_sites
    groups = groups_of(settings.groups, labels, value_of)
    added = [_group_site(group, sites, settings) for group in groups]
    with_group = (replace(s, planned=_in_group(s, value_of)) for s in found_sites)
    return [*added, *with_group]


def _in_group(site: FoundSite, value_of: dict[str, str]) -> PlannedSite:
    return site.planned.model_copy(update={"group": value_of.get(site.planned.site, "")})


def _group_of(site: FoundSite, previous: Plan, settings: Settings) -> str:
    """Return a site's group. One that cannot be read stays in its group of the last run."""
    if site.counts or not settings.groups.by:
        return site.counts.group if site.counts else ""
    return next((s.group for s in previous.sites if s.site == site.planned.site), "")


def _group_site(group: Group, sites: dict[str, FoundSite], settings: Settings) -> FoundSite:
    members = [sites[key] for key in group.members]
    table, tables = members[0].table, {member.table.name for member in members}
    planned = PlannedSite(
        site=group.site,
        label=group.label,
        table=table.name,
        level=group.level,
        members=group.members,
    )
    # An unreadable site of the same table, whose group is not known, may belong here.
    possible_members = [sites[key] for key in group.unplaced if sites[key].table.name in tables]
    if unread := [s.planned.label for s in (*members, *possible_members) if not s.counts]:
        error = phrase("{names} could not be read, so there is no sum", names=first_few(unread))
        return FoundSite(planned.model_copy(update={"error": error}), table)
    counts = {key: site.counts for key, site in sites.items() if site.counts}
    some_chosen = any(m.table.site.site for m in members if not m.table.configured)
    series = sum_group(
        replace(group, unplaced=tuple(s.planned.site for s in possible_members)),
        counts,
        some_chosen,
    )
    incomplete = {
        key: max(getattr(member.table.site.forecast, key) for member in members)
        for key in ("incomplete_months", "incomplete_weeks", "keep_doubtful")
    }
    series = replace(
        series, forecast={"keep_doubtful": True} if incomplete["keep_doubtful"] else {}
    )
    forecast = settings.forecast.model_copy(update=incomplete | {"outlook": None})
    table = replace(table, site=table.site.model_copy(update={"forecast": forecast}))
    site = checked_site(FoundSite(planned, table, series), settings)
    warnings = tuple(note for note in site.planned.notes if note.level == "warning")
    update: dict[str, object] = {"notes": warnings}
    if site.planned.skipped:  # a member with few counts is the usual cause
        shortest = min(group.members, key=lambda key: counts[key].table["cases"].count())
        update["skipped"] = phrase(
            "{reason}; of its sites, {name} has the fewest counts",
            reason=site.planned.skipped,
            name=counts[shortest].label,
        )
    return replace(site, planned=site.planned.model_copy(update=update))
