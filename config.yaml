# What a run covers. docs/settings.md lists every setting; an unknown key is an error.
format: 1
seed: 1

# Every table in data/surveillance/ becomes a site too, with no entry here.
sites:
  thailand:
    label: Thailand
    file: # where files overlap, the earlier counts
      - file: DHF_Total_mcd.csv
        select: {Type: Cases, Areas: Total}
        until: 2017-12
      - file: dengue-global-data-2025-10-28.xlsx
        sheet: data
        site: Thailand
        from: 2018-01 # dengue fever alone until then
      - &searo
        file: SEARO_National_data_barchart_20260822_0819.csv
        site: Thailand
        from: 2025-10
        until: 2026-07 # it gives months still to come as 0
      - file: chap_THA_admin1_monthly.csv # for the weather and population
        combine: true
        from: 2003-01
        missing: [2003-01:2022-12] # all of its cases, which leave out haemorrhagic fever
        rainfall_unit: mm/day
    notes:
      - >-
        The counts are of all dengue: the ministry's to 2017, and from 2018 those of WHO's global
        and South-East Asia dengue dashboards.
      - &ministry >-
        The ministry's table is Report 506 of Thailand's Department of Disease Control, as compiled
        in xmusphlkg/ID_TH, which states no licence.
      - &weather >-
        Climate: Copernicus ERA5-Land (CC BY 4.0). Population: WorldPop (CC BY 4.0). Compiled by
        DHIS2 in dhis2/climate-health-data.
      - &pandemic 2020 and 2021 were the years of COVID-19.
    evidence:
      source: >-
        Three published estimates for the median Thai province, not for the country as a whole, each
        for a year and one serotype: 0.024 from the ages of cases in 1985 to 2012 (Cattarino et al.
        2020, Sci Transl Med 12:eaax4144), and for 2003 to 2017, 0.013 in the simplest model of
        Huang et al. 2022 (PNAS 119:e2115790119) or 0.006 if reporting varies. We take four times
        their geometric mean, for four serotypes. The spread is our own choice: the standard
        deviation of their logarithms.
      force_of_infection: {median: 0.049, sd: 0.7, years: [1985, 2017]}
    fallback: # without the ministry's table
      file:
        - file: dengue-global-data-2025-10-28.xlsx
          sheet: data
          site: Thailand
          breaks: [2018-01] # dengue fever alone until then, all dengue since
        - *searo
        - file: chap_THA_admin1_monthly.csv # also the weather and population
          combine: true
          from: 2003-01 # an earlier definition, and provinces that are missing
          missing: [2012-01:2012-12] # a copy of 2009
          rainfall_unit: mm/day
      warnings:
        - >-
          Without the ministry's table, these are not total dengue counts throughout. Chap's table,
          and WHO's until 2017, hold dengue fever without haemorrhagic fever: 27 to 60% of all cases
          in 2003 to 2017. That makes a trend which is not there. Only WHO's counts from 2018 are of
          all dengue.
      notes:
        - &credit >-
          Cases in Chap's table: OpenDengue (CC BY-SA 4.0; Clarke et al. 2024, Scientific Data
          11:296). Climate: Copernicus ERA5-Land (CC BY 4.0). Population: WorldPop (CC BY 4.0).
          Compiled by DHIS2 in dhis2/climate-health-data.
        - WHO's tables are copies of its global and South-East Asia dengue dashboards.
        - *pandemic

  bangkok:
    label: Bangkok
    file:
      - file: DHF_Total_mcd.csv
        select: {Type: Cases, Areas: Bangkok}
        until: 2024-11 # December is incomplete
      - file: chap_THA_admin1_monthly.csv # for the weather and population
        site: TH-10
        from: 2003-01
        missing: [2003-01:2022-12] # all of its cases, which leave out haemorrhagic fever
        rainfall_unit: mm/day
    warnings:
      - >-
        The counts of September to November 2024 are probably a little short: for the whole country,
        the ministry's table is 3 to 7% below WHO's in those months. December 2024 is incomplete,
        and is left out.
    notes:
      - The counts are of all dengue, from the ministry's table.
      - *ministry
      - *weather
      - *pandemic
    evidence:
      source: >-
        Three published estimates for Bangkok, each for a year and one serotype: 0.0188 from the
        ages of cases in 1985 to 2012 (Cattarino et al. 2020, Sci Transl Med 12:eaax4144), and for
        2003 to 2017, 0.014 in the simplest model of Huang et al. 2022 (PNAS 119:e2115790119) or
        0.006 if reporting varies. We take four times their geometric mean, for four serotypes. The
        spread is our own choice: the standard deviation of their logarithms.
      force_of_infection: {median: 0.047, sd: 0.6, years: [1985, 2017]}
    fallback: # without the ministry's table
      file: chap_THA_admin1_monthly.csv
      site: TH-10
      from: 2003-01
      missing: [2012-01:2012-12] # a copy of 2009
      rainfall_unit: mm/day
      warnings:
        - >-
          These are not total dengue counts. From January 2003 the table appears to hold dengue
          fever without haemorrhagic fever: 17,492 cases in all Thailand in 2003, when the national
          total was 63,657. Earlier years use another definition and are left out.
        - >-
          Dengue fever alone was 7% of Bangkok's cases in 2005 and 69% in 2021, so the rise in these
          counts is mostly a change of diagnosis.
      notes:
        - *credit
        - *pandemic

  vientiane:
    label: Vientiane Capital
    file:
      - file: small_laos_data_with_polygons.csv
        week_system: jan1
        breaks: [2015-01] # not known to be counted as before the gap
      - file: chap_LAO_admin1_monthly.csv
        site: LA-VT # LA-VI is the province around it
        rainfall_unit: mm/day
    notes:
      - *credit
      - >-
        The weekly counts and weather from 2015 are an example in DHIS2's chap-core (AGPL-3.0),
        which does not say where they came from.
    evidence:
      source: >-
        One published estimate for Vientiane, from a serosurvey of 2006: 0.010 for a year and one
        serotype (as given by Cattarino et al. 2020, Sci Transl Med 12:eaax4144). We take four times
        that, for four serotypes, and apply it to the years up to the survey. The spread is our own
        choice, borrowed from how far the estimates for Thailand disagree.
      force_of_infection: {median: 0.04, sd: 0.7, years: [1998, 2006], independent: true}

# Where a site's files are looked for, after the folder that the run starts in.
data_folders: [data/raw, $DENGUECAST_DATA, ../shared/data]

# The sites whose counts `snakemake reproduce` plots against rain, as the Thailand study did.
study_sites: [thailand, bangkok]

# The sections fit, analysis and forecast take changes to their defaults, for example:
#
# forecast:
#   season_start: 3
#   incomplete_months: 1
#
# docs/scenarios.md says how to ask what would happen if something changed:
#
# scenarios:
#   yearly clean-up:
#     - {change: vector_recruitment, times: 0.7, calendar_months: [3, 4, 5]}
