# What users may rely on, as at release 0.4.0. Add to it at each release; remove nothing.
attributes:
  AgeEstimate: [cannot_tell, figure, fitted, force, infected_by_nine, label, mean_force, notes, r0, site]
  Analysis: [elasticities, equilibria, forcing, model, parameters, periodic, r0, seasons, to_dict, verdict]
  Backtest: [figure, rows, skill, summary, table]
  Equilibrium: [characteristic_polynomial, eigenvalues, jacobian, kind, routh, stable, state, to_dict,
    verdict]
  Fit: [aicc, converged, draws, id, jacobian, lmfit_report, r2, simulate, site, states, values]
  Fits: [analysed, best, detail, figure, forcing, incomplete_months, incomplete_weeks, lmfit_report, parameters,
    ranked, save, settings, table]
  Forecast: [figure, monthly, peak, rows, sample_table, samples, summary, table, weekly, weekly_samples,
    weekly_table]
  InputError: []
  PeriodicAnalysis: [control, dominant_floquet_multiplier, floquet_multipliers, growth_rate, period_days,
    periodic_r0, r0_at_mean_forcing, r0_range, to_dict, verdict]
  Recipe: [answered, load, questions, save, tables]
  ScenarioResults: [figure, scenarios, table]
  SiteAnalysis: [best, figure, periodic_r0, r0, settings, simulated, to_dict]
  SiteSeries: [forecast, label, notes, simulated, site, table, to_frame]
calls:
  analyse: [POSITIONAL_OR_KEYWORD model, POSITIONAL_OR_KEYWORD parameters, KEYWORD_ONLY forcing, KEYWORD_ONLY
      weather]
  analyse_fits: [POSITIONAL_OR_KEYWORD fits, KEYWORD_ONLY season_start, VAR_KEYWORD settings]
  backtest_site: [POSITIONAL_OR_KEYWORD site, POSITIONAL_OR_KEYWORD fits, KEYWORD_ONLY seed, VAR_KEYWORD
      settings]
  fit_ages: [POSITIONAL_OR_KEYWORD table, KEYWORD_ONLY people, VAR_KEYWORD settings]
  fit_site: [POSITIONAL_OR_KEYWORD site, KEYWORD_ONLY incomplete_months, KEYWORD_ONLY incomplete_weeks,
    KEYWORD_ONLY seed, KEYWORD_ONLY detail, VAR_KEYWORD settings]
  forecast_site: [POSITIONAL_OR_KEYWORD site, POSITIONAL_OR_KEYWORD fits, KEYWORD_ONLY outlook, KEYWORD_ONLY
      seed, VAR_KEYWORD settings]
  guess_recipe: [POSITIONAL_OR_KEYWORD table, VAR_KEYWORD settings]
  load_fits: [POSITIONAL_OR_KEYWORD path, KEYWORD_ONLY models]
  profile_fits: [POSITIONAL_OR_KEYWORD fits, POSITIONAL_OR_KEYWORD fit]
  read_sites: [POSITIONAL_OR_KEYWORD table, KEYWORD_ONLY rainfall, KEYWORD_ONLY groups, VAR_KEYWORD settings]
  run_scenarios: [POSITIONAL_OR_KEYWORD fits, POSITIONAL_OR_KEYWORD scenarios, KEYWORD_ONLY fit]
  simulate: [POSITIONAL_OR_KEYWORD model, POSITIONAL_OR_KEYWORD parameters, KEYWORD_ONLY days, KEYWORD_ONLY
      every, KEYWORD_ONLY start, KEYWORD_ONLY forcing, KEYWORD_ONLY weather]
  write_age_report: [POSITIONAL_OR_KEYWORD folder, POSITIONAL_OR_KEYWORD estimates]
  write_report: [POSITIONAL_OR_KEYWORD folder, POSITIONAL_OR_KEYWORD site, POSITIONAL_OR_KEYWORD fits,
    POSITIONAL_OR_KEYWORD analysis, POSITIONAL_OR_KEYWORD forecast, POSITIONAL_OR_KEYWORD backtest, KEYWORD_ONLY
      archive, KEYWORD_ONLY language, KEYWORD_ONLY overview, KEYWORD_ONLY scenarios, KEYWORD_ONLY cache]
flags:
  denguecast: [--log, --version]
  denguecast ages: [--absent, --column, --combine, --cumulative, --date-order, --decimal, --encoding,
    --from, --missing, --out, --patient-list, --people, --population, --recipe, --reporting-ratio, --save-recipe,
    --select, --sheet, --site, --until, --week-system]
  denguecast analyse: [--absent, --break, --column, --combine, --cumulative, --date-order, --decimal,
    --encoding, --forcing, --from, --missing, --patient-list, --people, --population, --rainfall, --rainfall-unit,
    --recipe, --season, --select, --set, --sheet, --site, --temperature-unit, --until, --week-system]
  denguecast analyse-fits: [--config, --model, --out, --season-start]
  denguecast analysis: [--config, --model, --out, --season-start]
  denguecast backtest: [--absent, --break, --column, --combine, --config, --cumulative, --date-order,
    --decimal, --encoding, --from, --group-by, --incomplete-months, --incomplete-weeks, --keep-doubtful,
    --missing, --out, --outbreak-without-highest, --patient-list, --people, --population, --rainfall,
    --rainfall-unit, --recipe, --refit, --season-start, --seed, --select, --sheet, --site, --temperature-unit,
    --total, --until, --week-system]
  denguecast chap: []
  denguecast chap predict: [--config]
  denguecast chap train: [--config]
  denguecast fetch: [--mirror, --out, --weather]
  denguecast figure: [--model, --out]
  denguecast fit: [--absent, --break, --brief, --column, --combine, --config, --cumulative, --date-order,
    --decimal, --detail, --encoding, --from, --incomplete-months, --incomplete-weeks, --missing, --out,
    --patient-list, --people, --population, --rainfall, --rainfall-unit, --recipe, --seed, --select, --sheet,
    --site, --temperature-unit, --until, --week-system]
  denguecast forecast: [--absent, --break, --column, --combine, --config, --cumulative, --date-order,
    --decimal, --encoding, --fits, --for-report, --from, --group-by, --incomplete-months, --incomplete-weeks,
    --keep-doubtful, --missing, --model, --out, --outlook, --patient-list, --people, --population, --rainfall,
    --rainfall-unit, --recipe, --samples, --season-start, --seed, --select, --sheet, --site, --temperature-unit,
    --total, --until, --week-system]
  denguecast index: [--check]
  denguecast ingest: [--absent, --break, --column, --combine, --cumulative, --date-order, --decimal, --encoding,
    --from, --into, --missing, --patient-list, --people, --population, --rainfall, --rainfall-unit, --recipe,
    --request, --save-recipe, --select, --sheet, --site, --temperature-unit, --until, --week-system]
  denguecast profile: [--config, --model, --out]
  denguecast publish: [--analysis, --weeks]
  denguecast report: [--config, --fits, --for, --language, --model, --out, --series]
  denguecast reproduce: [--for, --out, --request]
  denguecast run: [--absent, --boundaries, --boundary-property, --break, --column, --combine, --cumulative,
    --date-order, --decimal, --detail, --encoding, --from, --full-site, --group-by, --incomplete-months,
    --incomplete-weeks, --keep-doubtful, --language, --missing, --out, --outbreak-without-highest, --pair,
    --patient-list, --people, --population, --rainfall, --rainfall-unit, --recipe, --select, --sheet,
    --site, --temperature-unit, --total, --until, --week-system]
  denguecast scenarios: [--config, --model, --out]
  denguecast serve: [--no-browser, --port]
  denguecast simulate: [--absent, --break, --column, --combine, --cumulative, --date-order, --days, --decimal,
    --encoding, --every, --forcing, --from, --missing, --patient-list, --people, --population, --rainfall,
    --rainfall-unit, --recipe, --season, --select, --set, --sheet, --site, --start, --temperature-unit,
    --until, --week-system]
  denguecast stage: [--request]
recipe_keys: [absent, blank_as_zero, correct_dates, correct_dates.date, correct_dates.rows, correct_dates.sheet,
  correct_dates.to, cumulative, dash, date_is, date_order, decimal, dhis2_periods, encoding, ends_on_next_start,
  era, format, leave_out_rows, leave_out_rows.month, leave_out_rows.place, leave_out_rows.rows, leave_out_rows.sheet,
  leave_out_rows.where, leave_out_rows.why, missing_values, patient_list, period, period_changes, period_changes.date_is,
  period_changes.from, period_changes.period, period_changes.until, rain_resets_at, rainfall_unit, rename_places,
  reports, separator, serials_from_1904, sheet, sites_from_titles, skip_sheets, skip_titles, subtotals,
  swapped_days, tables, tables.across, tables.columns, tables.columns.age, tables.columns.of, tables.columns.rank,
  tables.columns.role, tables.columns.site, tables.columns.unit, tables.each_row, tables.filled_down,
  tables.fiscal_year_starts, tables.header_rows, tables.keep, tables.leave_out, tables.numbered_across_years,
  tables.sheets, tables.skip, tables.title, tables.unique_by, tables.unnamed_year, tables.variables, tables.variables.age,
  tables.variables.of, tables.variables.rank, tables.variables.role, tables.variables.site, tables.variables.unit,
  tables.variables_from_titles, tables.year, temperature_unit, title_prefix, unit_changes, unit_changes.from,
  unit_changes.site, unit_changes.unit, unit_changes.until, utc_midnights, week_system]
roles: [age, cases, date, day, day_of_year, deaths, definition, disease, end, flag, fortnight, hour, id,
  ignore, label, month, part, population, rainfall, reported, site, temperature, value, variable, week,
  year]
settings: [analysis, analysis.campaign, analysis.campaign_months, analysis.campaign_strength, analysis.fit,
  boundaries, boundary_pairs, boundary_property, data_folders, detail, drop_folder, fit, fit.calendar_effects,
  fit.candidates, fit.fitted, fit.fixed, fit.immunity_years, fit.methods, fit.parameters, fit.rates, fit.seasons,
  fit.seasons.rainy, fit.seasons.summer, fit.seasons.wet, fit.seasons.winter, fit.starts, fit.waning,
  forecast, forecast.admitted_share, forecast.backtest_refit, forecast.backtest_years, forecast.days_in_hospital,
  forecast.incomplete_months, forecast.incomplete_weeks, forecast.keep_doubtful, forecast.members, forecast.outbreak_floor,
  forecast.outbreak_sd, forecast.outbreak_without_highest, forecast.outbreak_years, forecast.outlook,
  forecast.paths, forecast.season_start, format, full_sites, groups, groups.by, groups.total, language,
  rename_sites, results, scenarios, scenarios.calendar_months, scenarios.change, scenarios.earlier_months,
  scenarios.from, scenarios.plus, scenarios.ramp_months, scenarios.times, scenarios.to, scenarios.until,
  seed, sites, sites.absent, sites.breaks, sites.column, sites.combine, sites.cumulative, sites.date_order,
  sites.decimal, sites.encoding, sites.evidence, sites.evidence.cases_by_age, sites.evidence.cases_by_age.absent,
  sites.evidence.cases_by_age.breaks, sites.evidence.cases_by_age.column, sites.evidence.cases_by_age.combine,
  sites.evidence.cases_by_age.cumulative, sites.evidence.cases_by_age.date_order, sites.evidence.cases_by_age.decimal,
  sites.evidence.cases_by_age.encoding, sites.evidence.cases_by_age.file, sites.evidence.cases_by_age.from,
  sites.evidence.cases_by_age.missing, sites.evidence.cases_by_age.patient_list, sites.evidence.cases_by_age.people,
  sites.evidence.cases_by_age.population, sites.evidence.cases_by_age.rainfall_unit, sites.evidence.cases_by_age.recipe,
  sites.evidence.cases_by_age.recipe.absent, sites.evidence.cases_by_age.recipe.blank_as_zero, sites.evidence.cases_by_age.recipe.correct_dates,
  sites.evidence.cases_by_age.recipe.correct_dates.date, sites.evidence.cases_by_age.recipe.correct_dates.rows,
  sites.evidence.cases_by_age.recipe.correct_dates.sheet, sites.evidence.cases_by_age.recipe.correct_dates.to,
  sites.evidence.cases_by_age.recipe.cumulative, sites.evidence.cases_by_age.recipe.dash, sites.evidence.cases_by_age.recipe.date_is,
  sites.evidence.cases_by_age.recipe.date_order, sites.evidence.cases_by_age.recipe.decimal, sites.evidence.cases_by_age.recipe.dhis2_periods,
  sites.evidence.cases_by_age.recipe.encoding, sites.evidence.cases_by_age.recipe.ends_on_next_start,
  sites.evidence.cases_by_age.recipe.era, sites.evidence.cases_by_age.recipe.format, sites.evidence.cases_by_age.recipe.leave_out_rows,
  sites.evidence.cases_by_age.recipe.leave_out_rows.month, sites.evidence.cases_by_age.recipe.leave_out_rows.place,
  sites.evidence.cases_by_age.recipe.leave_out_rows.rows, sites.evidence.cases_by_age.recipe.leave_out_rows.sheet,
  sites.evidence.cases_by_age.recipe.leave_out_rows.where, sites.evidence.cases_by_age.recipe.leave_out_rows.why,
  sites.evidence.cases_by_age.recipe.missing_values, sites.evidence.cases_by_age.recipe.patient_list,
  sites.evidence.cases_by_age.recipe.period, sites.evidence.cases_by_age.recipe.period_changes, sites.evidence.cases_by_age.recipe.period_changes.date_is,
  sites.evidence.cases_by_age.recipe.period_changes.from, sites.evidence.cases_by_age.recipe.period_changes.period,
  sites.evidence.cases_by_age.recipe.period_changes.until, sites.evidence.cases_by_age.recipe.rain_resets_at,
  sites.evidence.cases_by_age.recipe.rainfall_unit, sites.evidence.cases_by_age.recipe.rename_places,
  sites.evidence.cases_by_age.recipe.reports, sites.evidence.cases_by_age.recipe.separator, sites.evidence.cases_by_age.recipe.serials_from_1904,
  sites.evidence.cases_by_age.recipe.sheet, sites.evidence.cases_by_age.recipe.sites_from_titles, sites.evidence.cases_by_age.recipe.skip_sheets,
  sites.evidence.cases_by_age.recipe.skip_titles, sites.evidence.cases_by_age.recipe.subtotals, sites.evidence.cases_by_age.recipe.swapped_days,
  sites.evidence.cases_by_age.recipe.tables, sites.evidence.cases_by_age.recipe.tables.across, sites.evidence.cases_by_age.recipe.tables.columns,
  sites.evidence.cases_by_age.recipe.tables.columns.age, sites.evidence.cases_by_age.recipe.tables.columns.of,
  sites.evidence.cases_by_age.recipe.tables.columns.rank, sites.evidence.cases_by_age.recipe.tables.columns.role,
  sites.evidence.cases_by_age.recipe.tables.columns.site, sites.evidence.cases_by_age.recipe.tables.columns.unit,
  sites.evidence.cases_by_age.recipe.tables.each_row, sites.evidence.cases_by_age.recipe.tables.filled_down,
  sites.evidence.cases_by_age.recipe.tables.fiscal_year_starts, sites.evidence.cases_by_age.recipe.tables.header_rows,
  sites.evidence.cases_by_age.recipe.tables.keep, sites.evidence.cases_by_age.recipe.tables.leave_out,
  sites.evidence.cases_by_age.recipe.tables.numbered_across_years, sites.evidence.cases_by_age.recipe.tables.sheets,
  sites.evidence.cases_by_age.recipe.tables.skip, sites.evidence.cases_by_age.recipe.tables.title, sites.evidence.cases_by_age.recipe.tables.unique_by,
  sites.evidence.cases_by_age.recipe.tables.unnamed_year, sites.evidence.cases_by_age.recipe.tables.variables,
  sites.evidence.cases_by_age.recipe.tables.variables.age, sites.evidence.cases_by_age.recipe.tables.variables.of,
  sites.evidence.cases_by_age.recipe.tables.variables.rank, sites.evidence.cases_by_age.recipe.tables.variables.role,
  sites.evidence.cases_by_age.recipe.tables.variables.site, sites.evidence.cases_by_age.recipe.tables.variables.unit,
  sites.evidence.cases_by_age.recipe.tables.variables_from_titles, sites.evidence.cases_by_age.recipe.tables.year,
  sites.evidence.cases_by_age.recipe.temperature_unit, sites.evidence.cases_by_age.recipe.title_prefix,
  sites.evidence.cases_by_age.recipe.unit_changes, sites.evidence.cases_by_age.recipe.unit_changes.from,
  sites.evidence.cases_by_age.recipe.unit_changes.site, sites.evidence.cases_by_age.recipe.unit_changes.unit,
  sites.evidence.cases_by_age.recipe.unit_changes.until, sites.evidence.cases_by_age.recipe.utc_midnights,
  sites.evidence.cases_by_age.recipe.week_system, sites.evidence.cases_by_age.reporting_ratio, sites.evidence.cases_by_age.select,
  sites.evidence.cases_by_age.sheet, sites.evidence.cases_by_age.site, sites.evidence.cases_by_age.temperature_unit,
  sites.evidence.cases_by_age.until, sites.evidence.cases_by_age.week_system, sites.evidence.force_of_infection,
  sites.evidence.force_of_infection.independent, sites.evidence.force_of_infection.median, sites.evidence.force_of_infection.sd,
  sites.evidence.force_of_infection.years, sites.evidence.from_ages, sites.evidence.from_ages.cases, sites.evidence.from_ages.file,
  sites.evidence.from_ages.independent, sites.evidence.from_ages.infected_by_nine, sites.evidence.from_ages.median,
  sites.evidence.from_ages.r0, sites.evidence.from_ages.sd, sites.evidence.from_ages.years, sites.evidence.priors,
  sites.evidence.priors.forcings, sites.evidence.priors.median, sites.evidence.priors.sd, sites.evidence.serosurvey,
  sites.evidence.serosurvey.ages, sites.evidence.serosurvey.positive, sites.evidence.serosurvey.sd, sites.evidence.serosurvey.tested,
  sites.evidence.serosurvey.year, sites.evidence.source, sites.fallback, sites.fallback.absent, sites.fallback.breaks,
  sites.fallback.column, sites.fallback.combine, sites.fallback.cumulative, sites.fallback.date_order,
  sites.fallback.decimal, sites.fallback.encoding, sites.fallback.evidence, sites.fallback.evidence.cases_by_age,
  sites.fallback.evidence.cases_by_age.absent, sites.fallback.evidence.cases_by_age.breaks, sites.fallback.evidence.cases_by_age.column,
  sites.fallback.evidence.cases_by_age.combine, sites.fallback.evidence.cases_by_age.cumulative, sites.fallback.evidence.cases_by_age.date_order,
  sites.fallback.evidence.cases_by_age.decimal, sites.fallback.evidence.cases_by_age.encoding, sites.fallback.evidence.cases_by_age.file,
  sites.fallback.evidence.cases_by_age.from, sites.fallback.evidence.cases_by_age.missing, sites.fallback.evidence.cases_by_age.patient_list,
  sites.fallback.evidence.cases_by_age.people, sites.fallback.evidence.cases_by_age.population, sites.fallback.evidence.cases_by_age.rainfall_unit,
  sites.fallback.evidence.cases_by_age.recipe, sites.fallback.evidence.cases_by_age.recipe.absent, sites.fallback.evidence.cases_by_age.recipe.blank_as_zero,
  sites.fallback.evidence.cases_by_age.recipe.correct_dates, sites.fallback.evidence.cases_by_age.recipe.correct_dates.date,
  sites.fallback.evidence.cases_by_age.recipe.correct_dates.rows, sites.fallback.evidence.cases_by_age.recipe.correct_dates.sheet,
  sites.fallback.evidence.cases_by_age.recipe.correct_dates.to, sites.fallback.evidence.cases_by_age.recipe.cumulative,
  sites.fallback.evidence.cases_by_age.recipe.dash, sites.fallback.evidence.cases_by_age.recipe.date_is,
  sites.fallback.evidence.cases_by_age.recipe.date_order, sites.fallback.evidence.cases_by_age.recipe.decimal,
  sites.fallback.evidence.cases_by_age.recipe.dhis2_periods, sites.fallback.evidence.cases_by_age.recipe.encoding,
  sites.fallback.evidence.cases_by_age.recipe.ends_on_next_start, sites.fallback.evidence.cases_by_age.recipe.era,
  sites.fallback.evidence.cases_by_age.recipe.format, sites.fallback.evidence.cases_by_age.recipe.leave_out_rows,
  sites.fallback.evidence.cases_by_age.recipe.leave_out_rows.month, sites.fallback.evidence.cases_by_age.recipe.leave_out_rows.place,
  sites.fallback.evidence.cases_by_age.recipe.leave_out_rows.rows, sites.fallback.evidence.cases_by_age.recipe.leave_out_rows.sheet,
  sites.fallback.evidence.cases_by_age.recipe.leave_out_rows.where, sites.fallback.evidence.cases_by_age.recipe.leave_out_rows.why,
  sites.fallback.evidence.cases_by_age.recipe.missing_values, sites.fallback.evidence.cases_by_age.recipe.patient_list,
  sites.fallback.evidence.cases_by_age.recipe.period, sites.fallback.evidence.cases_by_age.recipe.period_changes,
  sites.fallback.evidence.cases_by_age.recipe.period_changes.date_is, sites.fallback.evidence.cases_by_age.recipe.period_changes.from,
  sites.fallback.evidence.cases_by_age.recipe.period_changes.period, sites.fallback.evidence.cases_by_age.recipe.period_changes.until,
  sites.fallback.evidence.cases_by_age.recipe.rain_resets_at, sites.fallback.evidence.cases_by_age.recipe.rainfall_unit,
  sites.fallback.evidence.cases_by_age.recipe.rename_places, sites.fallback.evidence.cases_by_age.recipe.reports,
  sites.fallback.evidence.cases_by_age.recipe.separator, sites.fallback.evidence.cases_by_age.recipe.serials_from_1904,
  sites.fallback.evidence.cases_by_age.recipe.sheet, sites.fallback.evidence.cases_by_age.recipe.sites_from_titles,
  sites.fallback.evidence.cases_by_age.recipe.skip_sheets, sites.fallback.evidence.cases_by_age.recipe.skip_titles,
  sites.fallback.evidence.cases_by_age.recipe.subtotals, sites.fallback.evidence.cases_by_age.recipe.swapped_days,
  sites.fallback.evidence.cases_by_age.recipe.tables, sites.fallback.evidence.cases_by_age.recipe.tables.across,
  sites.fallback.evidence.cases_by_age.recipe.tables.columns, sites.fallback.evidence.cases_by_age.recipe.tables.columns.age,
  sites.fallback.evidence.cases_by_age.recipe.tables.columns.of, sites.fallback.evidence.cases_by_age.recipe.tables.columns.rank,
  sites.fallback.evidence.cases_by_age.recipe.tables.columns.role, sites.fallback.evidence.cases_by_age.recipe.tables.columns.site,
  sites.fallback.evidence.cases_by_age.recipe.tables.columns.unit, sites.fallback.evidence.cases_by_age.recipe.tables.each_row,
  sites.fallback.evidence.cases_by_age.recipe.tables.filled_down, sites.fallback.evidence.cases_by_age.recipe.tables.fiscal_year_starts,
  sites.fallback.evidence.cases_by_age.recipe.tables.header_rows, sites.fallback.evidence.cases_by_age.recipe.tables.keep,
  sites.fallback.evidence.cases_by_age.recipe.tables.leave_out, sites.fallback.evidence.cases_by_age.recipe.tables.numbered_across_years,
  sites.fallback.evidence.cases_by_age.recipe.tables.sheets, sites.fallback.evidence.cases_by_age.recipe.tables.skip,
  sites.fallback.evidence.cases_by_age.recipe.tables.title, sites.fallback.evidence.cases_by_age.recipe.tables.unique_by,
  sites.fallback.evidence.cases_by_age.recipe.tables.unnamed_year, sites.fallback.evidence.cases_by_age.recipe.tables.variables,
  sites.fallback.evidence.cases_by_age.recipe.tables.variables.age, sites.fallback.evidence.cases_by_age.recipe.tables.variables.of,
  sites.fallback.evidence.cases_by_age.recipe.tables.variables.rank, sites.fallback.evidence.cases_by_age.recipe.tables.variables.role,
  sites.fallback.evidence.cases_by_age.recipe.tables.variables.site, sites.fallback.evidence.cases_by_age.recipe.tables.variables.unit,
  sites.fallback.evidence.cases_by_age.recipe.tables.variables_from_titles, sites.fallback.evidence.cases_by_age.recipe.tables.year,
  sites.fallback.evidence.cases_by_age.recipe.temperature_unit, sites.fallback.evidence.cases_by_age.recipe.title_prefix,
  sites.fallback.evidence.cases_by_age.recipe.unit_changes, sites.fallback.evidence.cases_by_age.recipe.unit_changes.from,
  sites.fallback.evidence.cases_by_age.recipe.unit_changes.site, sites.fallback.evidence.cases_by_age.recipe.unit_changes.unit,
  sites.fallback.evidence.cases_by_age.recipe.unit_changes.until, sites.fallback.evidence.cases_by_age.recipe.utc_midnights,
  sites.fallback.evidence.cases_by_age.recipe.week_system, sites.fallback.evidence.cases_by_age.reporting_ratio,
  sites.fallback.evidence.cases_by_age.select, sites.fallback.evidence.cases_by_age.sheet, sites.fallback.evidence.cases_by_age.site,
  sites.fallback.evidence.cases_by_age.temperature_unit, sites.fallback.evidence.cases_by_age.until, sites.fallback.evidence.cases_by_age.week_system,
  sites.fallback.evidence.force_of_infection, sites.fallback.evidence.force_of_infection.independent,
  sites.fallback.evidence.force_of_infection.median, sites.fallback.evidence.force_of_infection.sd, sites.fallback.evidence.force_of_infection.years,
  sites.fallback.evidence.from_ages, sites.fallback.evidence.from_ages.cases, sites.fallback.evidence.from_ages.file,
  sites.fallback.evidence.from_ages.independent, sites.fallback.evidence.from_ages.infected_by_nine, sites.fallback.evidence.from_ages.median,
  sites.fallback.evidence.from_ages.r0, sites.fallback.evidence.from_ages.sd, sites.fallback.evidence.from_ages.years,
  sites.fallback.evidence.priors, sites.fallback.evidence.priors.forcings, sites.fallback.evidence.priors.median,
  sites.fallback.evidence.priors.sd, sites.fallback.evidence.serosurvey, sites.fallback.evidence.serosurvey.ages,
  sites.fallback.evidence.serosurvey.positive, sites.fallback.evidence.serosurvey.sd, sites.fallback.evidence.serosurvey.tested,
  sites.fallback.evidence.serosurvey.year, sites.fallback.evidence.source, sites.fallback.file, sites.fallback.forecast,
  sites.fallback.forecast.admitted_share, sites.fallback.forecast.backtest_refit, sites.fallback.forecast.backtest_years,
  sites.fallback.forecast.days_in_hospital, sites.fallback.forecast.incomplete_months, sites.fallback.forecast.incomplete_weeks,
  sites.fallback.forecast.keep_doubtful, sites.fallback.forecast.members, sites.fallback.forecast.outbreak_floor,
  sites.fallback.forecast.outbreak_sd, sites.fallback.forecast.outbreak_without_highest, sites.fallback.forecast.outbreak_years,
  sites.fallback.forecast.outlook, sites.fallback.forecast.paths, sites.fallback.forecast.season_start,
  sites.fallback.from, sites.fallback.label, sites.fallback.missing, sites.fallback.notes, sites.fallback.patient_list,
  sites.fallback.people, sites.fallback.population, sites.fallback.rainfall, sites.fallback.rainfall_unit,
  sites.fallback.recipe, sites.fallback.recipe.absent, sites.fallback.recipe.blank_as_zero, sites.fallback.recipe.correct_dates,
  sites.fallback.recipe.correct_dates.date, sites.fallback.recipe.correct_dates.rows, sites.fallback.recipe.correct_dates.sheet,
  sites.fallback.recipe.correct_dates.to, sites.fallback.recipe.cumulative, sites.fallback.recipe.dash,
  sites.fallback.recipe.date_is, sites.fallback.recipe.date_order, sites.fallback.recipe.decimal, sites.fallback.recipe.dhis2_periods,
  sites.fallback.recipe.encoding, sites.fallback.recipe.ends_on_next_start, sites.fallback.recipe.era,
  sites.fallback.recipe.format, sites.fallback.recipe.leave_out_rows, sites.fallback.recipe.leave_out_rows.month,
  sites.fallback.recipe.leave_out_rows.place, sites.fallback.recipe.leave_out_rows.rows, sites.fallback.recipe.leave_out_rows.sheet,
  sites.fallback.recipe.leave_out_rows.where, sites.fallback.recipe.leave_out_rows.why, sites.fallback.recipe.missing_values,
  sites.fallback.recipe.patient_list, sites.fallback.recipe.period, sites.fallback.recipe.period_changes,
  sites.fallback.recipe.period_changes.date_is, sites.fallback.recipe.period_changes.from, sites.fallback.recipe.period_changes.period,
  sites.fallback.recipe.period_changes.until, sites.fallback.recipe.rain_resets_at, sites.fallback.recipe.rainfall_unit,
  sites.fallback.recipe.rename_places, sites.fallback.recipe.reports, sites.fallback.recipe.separator,
  sites.fallback.recipe.serials_from_1904, sites.fallback.recipe.sheet, sites.fallback.recipe.sites_from_titles,
  sites.fallback.recipe.skip_sheets, sites.fallback.recipe.skip_titles, sites.fallback.recipe.subtotals,
  sites.fallback.recipe.swapped_days, sites.fallback.recipe.tables, sites.fallback.recipe.tables.across,
  sites.fallback.recipe.tables.columns, sites.fallback.recipe.tables.columns.age, sites.fallback.recipe.tables.columns.of,
  sites.fallback.recipe.tables.columns.rank, sites.fallback.recipe.tables.columns.role, sites.fallback.recipe.tables.columns.site,
  sites.fallback.recipe.tables.columns.unit, sites.fallback.recipe.tables.each_row, sites.fallback.recipe.tables.filled_down,
  sites.fallback.recipe.tables.fiscal_year_starts, sites.fallback.recipe.tables.header_rows, sites.fallback.recipe.tables.keep,
  sites.fallback.recipe.tables.leave_out, sites.fallback.recipe.tables.numbered_across_years, sites.fallback.recipe.tables.sheets,
  sites.fallback.recipe.tables.skip, sites.fallback.recipe.tables.title, sites.fallback.recipe.tables.unique_by,
  sites.fallback.recipe.tables.unnamed_year, sites.fallback.recipe.tables.variables, sites.fallback.recipe.tables.variables.age,
  sites.fallback.recipe.tables.variables.of, sites.fallback.recipe.tables.variables.rank, sites.fallback.recipe.tables.variables.role,
  sites.fallback.recipe.tables.variables.site, sites.fallback.recipe.tables.variables.unit, sites.fallback.recipe.tables.variables_from_titles,
  sites.fallback.recipe.tables.year, sites.fallback.recipe.temperature_unit, sites.fallback.recipe.title_prefix,
  sites.fallback.recipe.unit_changes, sites.fallback.recipe.unit_changes.from, sites.fallback.recipe.unit_changes.site,
  sites.fallback.recipe.unit_changes.unit, sites.fallback.recipe.unit_changes.until, sites.fallback.recipe.utc_midnights,
  sites.fallback.recipe.week_system, sites.fallback.select, sites.fallback.sheet, sites.fallback.site,
  sites.fallback.temperature_unit, sites.fallback.until, sites.fallback.warnings, sites.fallback.weather,
  sites.fallback.week_system, sites.file, sites.forecast, sites.forecast.admitted_share, sites.forecast.backtest_refit,
  sites.forecast.backtest_years, sites.forecast.days_in_hospital, sites.forecast.incomplete_months, sites.forecast.incomplete_weeks,
  sites.forecast.keep_doubtful, sites.forecast.members, sites.forecast.outbreak_floor, sites.forecast.outbreak_sd,
  sites.forecast.outbreak_without_highest, sites.forecast.outbreak_years, sites.forecast.outlook, sites.forecast.paths,
  sites.forecast.season_start, sites.from, sites.label, sites.missing, sites.notes, sites.patient_list,
  sites.people, sites.population, sites.rainfall, sites.rainfall_unit, sites.recipe, sites.recipe.absent,
  sites.recipe.blank_as_zero, sites.recipe.correct_dates, sites.recipe.correct_dates.date, sites.recipe.correct_dates.rows,
  sites.recipe.correct_dates.sheet, sites.recipe.correct_dates.to, sites.recipe.cumulative, sites.recipe.dash,
  sites.recipe.date_is, sites.recipe.date_order, sites.recipe.decimal, sites.recipe.dhis2_periods, sites.recipe.encoding,
  sites.recipe.ends_on_next_start, sites.recipe.era, sites.recipe.format, sites.recipe.leave_out_rows,
  sites.recipe.leave_out_rows.month, sites.recipe.leave_out_rows.place, sites.recipe.leave_out_rows.rows,
  sites.recipe.leave_out_rows.sheet, sites.recipe.leave_out_rows.where, sites.recipe.leave_out_rows.why,
  sites.recipe.missing_values, sites.recipe.patient_list, sites.recipe.period, sites.recipe.period_changes,
  sites.recipe.period_changes.date_is, sites.recipe.period_changes.from, sites.recipe.period_changes.period,
  sites.recipe.period_changes.until, sites.recipe.rain_resets_at, sites.recipe.rainfall_unit, sites.recipe.rename_places,
  sites.recipe.reports, sites.recipe.separator, sites.recipe.serials_from_1904, sites.recipe.sheet, sites.recipe.sites_from_titles,
  sites.recipe.skip_sheets, sites.recipe.skip_titles, sites.recipe.subtotals, sites.recipe.swapped_days,
  sites.recipe.tables, sites.recipe.tables.across, sites.recipe.tables.columns, sites.recipe.tables.columns.age,
  sites.recipe.tables.columns.of, sites.recipe.tables.columns.rank, sites.recipe.tables.columns.role,
  sites.recipe.tables.columns.site, sites.recipe.tables.columns.unit, sites.recipe.tables.each_row, sites.recipe.tables.filled_down,
  sites.recipe.tables.fiscal_year_starts, sites.recipe.tables.header_rows, sites.recipe.tables.keep, sites.recipe.tables.leave_out,
  sites.recipe.tables.numbered_across_years, sites.recipe.tables.sheets, sites.recipe.tables.skip, sites.recipe.tables.title,
  sites.recipe.tables.unique_by, sites.recipe.tables.unnamed_year, sites.recipe.tables.variables, sites.recipe.tables.variables.age,
  sites.recipe.tables.variables.of, sites.recipe.tables.variables.rank, sites.recipe.tables.variables.role,
  sites.recipe.tables.variables.site, sites.recipe.tables.variables.unit, sites.recipe.tables.variables_from_titles,
  sites.recipe.tables.year, sites.recipe.temperature_unit, sites.recipe.title_prefix, sites.recipe.unit_changes,
  sites.recipe.unit_changes.from, sites.recipe.unit_changes.site, sites.recipe.unit_changes.unit, sites.recipe.unit_changes.until,
  sites.recipe.utc_midnights, sites.recipe.week_system, sites.select, sites.sheet, sites.site, sites.temperature_unit,
  sites.until, sites.warnings, sites.weather, sites.week_system, study_sites]
