# What a run covers. docs/settings.md lists every setting; an unknown key is an error.
format: 1
seed: 1

# Every table in data/surveillance/ becomes a site too, with no entry here.
sites:
  thailand:
    file: chap_THA_admin1_monthly.csv
    label: Thailand
    combine: true
    from: 2003-01 # the case definition changes here
    rainfall_unit: mm/day
    warnings: &thai_counts
      - >-
        These are not total dengue counts. From January 2003 the table appears to hold dengue
        fever without haemorrhagic fever: 17,492 cases in all Thailand in 2003, when the national
        total was 62,767. Earlier years use another definition and are left out.
    notes:
      - &credit >-
        Cases: OpenDengue (CC BY-SA 4.0; Clarke et al. 2024, Scientific Data 11:296). Climate:
        Copernicus ERA5-Land (CC BY 4.0). Population: WorldPop (CC BY 4.0). Compiled by DHIS2 in
        dhis2/climate-health-data.
      - &pandemic 2020 and 2021 were the years of COVID-19.

  bangkok:
    file: chap_THA_admin1_monthly.csv
    label: Bangkok
    site: TH-10
    from: 2003-01
    rainfall_unit: mm/day
    warnings: *thai_counts
    notes:
      - *credit
      - *pandemic
      - The share of Bangkok's cases given this diagnosis rose for a decade after 2003.

  vientiane:
    file: chap_LAO_admin1_monthly.csv
    label: Vientiane Capital
    site: LA-VT # LA-VI is the province around it
    rainfall_unit: mm/day
    notes:
      - *credit

# Where a site's files are looked for, after the folder that the run starts in.
data_folders: [data/raw, $DENGUECAST_DATA, ../shared/data]

# The sites whose counts `snakemake reproduce` plots against rain, as the Thailand study did.
study_sites: [thailand, bangkok]

# The sections fit, analysis and forecast take changes to their defaults, for example:
#
# forecast:
#   season_start: 3
#   incomplete_months: 1
