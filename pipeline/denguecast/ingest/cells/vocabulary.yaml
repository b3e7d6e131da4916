# What things are called in tables. A new name is one more word here.
#
# Each entry has regular expressions between spaces, by language, and `_` is an optional space. They
# are matched with names in lower case and without accents: as whole words if they are in Latin
# letters, and otherwise anywhere. `sources` has the spellings of particular systems.

# Whole headings of the columns that say when.
end:
  en: (?:calendar_|period_|week_)?end(?:ing|ed)?(?:_date|_day)? date_end to to_date date_to
    end_of_(?:week|month|period) week_ending_[a-z]+ [a-z]+\send(?:ing)?_(?:date|day)
    (?:[a-z]+_)?(?:week|period)_end(?:ing)?
  es_pt: (?:fecha|data)_(?:de_)?(?:fin|fim|final) hasta
  th: วันสิ้นสุด ถึงวันที่
day_of_year: {en: doy day_of_year julian_day yday}
hour: {en: hr hour, other: "hora(?:_utc)? heure jam", th: ชั่วโมง เวลา}
fortnight: {en: "bi_week(?:ly)?(?:_no|_num(?:ber)?)? fortnight"}
year:
  en: (?:epi_|iso_|mmwr_|calendar_|report(?:ing)?_|fiscal_|financial_)?(?:years?|yr)(?:_[bc]e)?
    yyyy yy y fy be
  es_pt: (?:nu_)?(?:ano|anio)(?:_epi[a-z]*)?
  other: tahun nam annee
  th: ปี(?:งบประมาณ|งบ)?(?:\s?[พค]\s?ศ)? [พค]\s?ศ ປີ
  zh_ko: (?:[一-龥]*)年[份度別]? 연도 년도 년
week:
  en: (?:epi(?:demiological)?_|iso_|mmwr_|morbidity_|calendar_|report(?:ing)?_|year_)?(?:weeks?|wk)(?:_no|_num(?:ber)?|_of_year)?
    e_week ew ww
  es_pt: se (?:n[ou]_|num_)?semanas?(?:_epi[a-z]*)? sem_(?:epi|not|pri)
  other: minggu tuan semaine
  th: สัปดาห์(?:ที่)? ອາທິດ(?:ທີ)?
  zh_ko: (?:[一-龥]*)[週周][別别次]? 주차 주
month:
  en: (?:report(?:ing)?_|calendar_)?months?(?:_no|_num(?:ber)?|_name|_of_year)? mo mon mm mth
  other: mes(?:es)? bulan thang mois
  th: เดือน(?:ที่)? ເດືອນ
  zh_ko: (?:[一-龥]*)月[份別]? 월
day: {en: "days? dd dy day_of_month", other: hari ngay dia jour, th: วัน ວັນ ມື້, zh_ko: 日 일}
date:
  en: (?:calendar_|period_|week_|month_)?(?:start(?:ing)?|beginning|commencing)(?:_date|_day)?
    dates? date_start from from_date date_from (?:valid_|date_)?time timestamp
    (?:time_)?period(?:_name|_id|_code)? year_month month_year yyyymm(?:dd)?
  sources: ds ym pe
  es_pt: fecha periodo (?:fecha|data)_(?:de_)?inicio desde
  other: tanggal periode
  th: วันที่ วัน\s?เดือน\s?ปี เดือน\s?ปี ปี\s?เดือน ວັນທີ
  zh_ko: 日期 [時时][間间] 날짜 일자

# Words about time.
period_start: {en: "start[a-z]* begin[a-z]* commenc[a-z]+ from", other: "ini(?:cio|se)? mulai เริ่ม"}
period_end: {en: "end(?:ing|ed)?", other: "fim fin(?:al|se)? akhir สิ้นสุด"}
by_fortnight: {en: "bi_week(?:s|ly)? fortnight(?:s|ly)?"}
by_week: {en: "week(?:s|ly)? wk", other: "seman(?:as?|al) สัปดาห์ ອາທິດ 週 周"}
by_month: {en: "month(?:s|ly)?", other: "mes(?:es)? mensu?al เดือน ເດືອນ 月"}
fiscal_year: {en: fiscal financial fy}
thai_fiscal_year: {en: thai_fiscal_year, th: ปีงบ}
thai_week: {th: สัปดาห์}

# Kinds of place, from the widest to the narrowest.
country: {en: "country nation adm(?:in)?_0 org_unit_level_1", other: negara pais ประเทศ ປະເທດ 國家 国家}
region: {en: region zone health_region, es_pt: regiao regional, th: ภาค เขตสุขภาพ}
province:
  en: provinces? prov state prefecture department adm(?:in)?_1 org_unit_level_2
  es_pt: provincia departamento depto dpto estado entidad uf
  other: changwat provinsi negeri tinh จังหวัด ແຂວງ
  zh_ko: 縣市別? 县市 省份? 시도
district:
  en: districts? county city town township municipality adm(?:in)?_2 org_unit_level_3 mun_city
  es_pt: municip(?:io)? distrito canton comuna ciudad cidade mn_resi
  other: amphoe kabupaten(?:_kota)? kota daerah huyen อำเภอ ເມືອງ
  zh_ko: 城市 [區区][縣县] 시군구
subdistrict:
  en: sub_district commune village barangay adm(?:in)?_3 org_unit_level_4
  es_pt: bairro barrio localidad
  other: tambon kecamatan ตำบล ບ້ານ
  zh_ko: 鄉鎮(?:市區)?別? 乡镇 村里 區別
any_place:
  en: sites? locations? loc places? areas? stations? stn org(?:ani[sz]ation)?_unit ou pcode
  other: estacao estacion พื้นที่ สถานี 地[區区] 지역
station: {en: "[a-z]*station[a-z]* stn[a-z]* estac[a-z]* สถานี"}
code: {en: id code uid p_code no number, es_pt: "cod(?:igo)? co cd sg geocod[a-z]+ ibge", other: "รหัส 代[碼码]"}
name: {en: name label en th, es_pt: nombre nome nom nm, other: "ชื่อ 名[稱称]"}
only_a_code: {en: "code id uid geo_code iso_[23]? fips", other: kode codigo ubigeo รหัส}
not_a_place:
  en: sheet table data draft copy backup clean(?:ed)? new version v[0-9] pivot export report
  other: hoja planilha แผ่นงาน ชีต ข้อมูล 工作表
unknown_place:
  en: unknown not_(?:known|specified|stated) unspecified
  other: ignorado desconocido sin_(?:datos?|especificar) ไม่ระบุ ไม่ทราบ 不[詳详明]

# Whole headings of other columns.
label: {en: name label}
variable:
  en: variable(?:_name)? parameter indicator(?:_name)? element measure metric data_type
    data(?:_element)?(?:_name)? dx item
  th: ตัวแปร รายการ ตัวชี้วัด
value:
  en: values? (?:data|obs|measure)_values? observation amount counts? n number freq(?:uency)?
  es_pt: valor cantidad quantidade conteo
  other: ค่า จำนวน [數数]量
count: {en: "counts? n freq(?:uency)?", es_pt: conteo}
disease:
  en: (?:diseases?|diagnosis)(?:_name|_code|_id)? condition
  es_pt: enfermedad doenca agravo diagnostico (?:nombre_)?evento(?:_nombre)?
  other: penyakit (?:ชื่อ|รหัส|กลุ่ม)?โรค(?:\s?506)? รหัส\s?506 ພະຍາດ \w*病名 疾病\w*
unit: {en: "units?", th: หน่วย}
index: {en: "unnamed_[0-9]+ (?:system_)?index row(?:_id|_number)? no id stt", th: "ลำดับ(?:ที่)? ที่ ລຳດັບ"}
definition: {en: "(?:case_)?definition(?:_standardi[sz]ed)? case_def", th: "นิยาม(?:ผู้ป่วย)?"}

# Whole labels of rows and columns that sum others up.
total:
  en: (?:.*_)?(?:sub|grand)?totals?(?:\s.*)? sum overall %?all%?
    all_(?:provinces|districts|regions|sites|areas|ages|cases) both_sexes
  es_pt: tod[oa]s ambos(?:_sexos)?
  other: jumlah tong_(?:cong|so) (?:ยอด|ผล)?รวม.* ทั้งหมด ລວມ.* ທັງໝົດ [合總总小][計计] 합계
summary:
  en: annual ann yearly year average avg mean median max(?:imum)? min(?:imum)? sd ytd q[1-4]
    quarter_[1-4] summary
  es_pt: anual promedio media
  other: เฉลี่ย.* ค่าเฉลี่ย.* มัธยฐาน.* ทั้งปี ไตรมาส.* สรุป.* 平均
footnote:
  en: (?:data_)?(?:sources?|notes?|remarks?)
  other: sumber fuente fonte notas? ที่มา หมายเหตุ แหล่ง ໝາຍເຫດ 資料來源 数据来源 備註 备注

# Words in the names of what is measured.
cases:
  en: (?:total|new|dengue|disease)?cases? patients notifications
  es_pt: casos notificac(?:oes|iones)
  other: (?:nombre_de_)?cas kasus kes penderita ca_mac so_ca ผู้ป่วย ป่วย ຄົນເຈັບ ກໍລະນີ ຜູ້ປ່ວຍ
  zh_ko: 病例[數数]? [個个]案[數数] [發发]病[數数] 환자수 환자 발생수
diagnosed: {en: confirmed suspected, es_pt: confirmados notificados sospechosos suspeitos provaveis}
perhaps_cases:
  en: incidence hospitali[sz](?:ed|ations?) admi(?:tted|ssions?) confirm positives? infect(?:ed|ions)
    affected reported ill sick
  other: incidencia internacoes จำนวน
dengue:
  en: dengue denv? df dhf dss a9[017]
  other: dbd sxhd? demam_(?:berdarah|denggi) denggi sot_xuat_huyet
  th: (?:โรค)?ไข้เลือดออก (?:ไข้)?เด็?งกี่? ໄຂ້ເລືອດອອກ ໄຂ້ຍຸງ
  zh_ko: 登革[熱热]? 뎅기열 뎅기
all_dengue: {en: dengue, other: "dbd sxhd? denggi (?:โรค)?ไข้เลือดออก ໄຂ້ເລືອດອອກ ໄຂ້ຍຸງ 登革[熱热]?"}
dss: {en: dss shock, th: ช็อก}
dhf: {en: "dhf ha?emorr?h?agi[ac]o?"}
df: {en: df dengue}
beside_a_form: {en: "dengue fever syndrome cases? no of number"}
other_disease:
  en: malaria chik(?:ungunya|v)? zika covid flu influenza measles cholera typhoid typhus
    diarrh[a-z]+ hfmd lepto[a-z]* tb tuberculosis hiv pneumonia hepatitis
  other: มาลาเรีย ชิคุนกุนยา ซิกา ไข้หวัด ไข้ปวดข้อ 瘧疾 疟疾 屈公病 茲卡
precipitation: {en: "precip(?:itation|itacion|itacao)? prcp prec prectot(?:corr)?", zh_ko: "降水量? 강수량"}
rain:
  en: rain(?:fall|sum)?
  other: (?:curah_)?hujan luong_mua lluvias? chuvas? pluviosidade? (?:น้ำ)?ฝน (?:ນ້ຳ)?ຝົນ 降?雨量
temperature:
  en: (?:mean|avg)?temp(?:erature|eratura)? t2m tavg tmean tmed tmax tmin
  other: suhu nhiet_do อุณหภูมิ ອຸນຫະພູມ [氣气][溫温] [溫温]度 기온
population:
  en: pop(?:ulation)? inhabitants
  other: poblacion populacao habitantes penduduk dan_so ประชากร ປະຊາກອນ 人口[數数]? 인구
# Whole headings that mean the population only in a table by age.
people: {en: "people persons residents census", other: personas pessoas jiwa}
# Too short to trust inside a longer name.
short_rainfall: {sources: pp rr tp pr ppt rf rfh}
short_temperature: {sources: ta tas tm tx tn tasmax tasmin}
# The halves of names such as tempmed.
glued_first: {en: "temp(?:eratur[ae])? precip(?:itation)? rain(?:fall)? umid cases casos chuva lluvia"}
glued_second: {en: "min max med(?:ia)? mean avg tot(?:al)? mm"}
# Words that make an amount of rain a rate.
rate: {en: rate, other: tasa taxa}
per_hour: {en: "per_(?:hour|hr|h) hourly.*rate", other: "(?:por|par|per)_(?:hora|heure|jam) ต่อชั่วโมง 每小[時时]"}
per_day: {en: "per_day a_day daily.*rate", other: "(?:por|par|per)_(?:dia|jour|hari) ต่อวัน"}
highest: {en: "max(?:imum|im[ao])? highest tmax tx tasmax", other: สูงสุด 最高 최고}
lowest: {en: "min(?:imum|im[ao])? lowest tmin tn tasmin", other: ต่ำสุด 最低 최저}
mean: {en: mean avg average tavg tmean, es_pt: "med(?:i[ao])? tmed promedio", other: เฉลี่ย 平均 평균}
sum: {en: "tot(?:al)? all sum", th: รวม ทั้งหมด}
new: {en: new, es_pt: nuevos novos, zh_ko: 新增}
cumulative:
  en: cum(?:ul(?:ative)?)? accumulated ytd to_date running
  other: acumulados สะสม ສະສົມ 累[計计積]
# Words that add nothing to a name: units, amounts, sources.
filler:
  en: tot(?:al)? all any sum of no num(?:ber)? n counts? amount amt new reported notified in per the
    monthly weekly daily month week day mean avg average ave air disease climate value data
    mm cm m inch(?:es)? tenths c k f deg(?:rees?)? celsius kelvin fahrenheit 2_m at
  sources: era_5 land chirps imerg merra_2
  es_pt: de do del cantidad quantidade numero med(?:i[ao])? promedio mensu?al semanal diaria
  other: bulanan jumlah so
  th: จำนวน ปริมาณ รวม ทั้งหมด เฉลี่ย รายเดือน รายวัน ราย มม มิลลิเมตร องศา(?:เซลเซียส)? คน ຈຳນວນ ປະລິມານ ສະເລ່ຍ
  zh_ko: 確定 确诊 平均 新增 평균
deaths:
  en: deaths? died dead fatalities
  other: obitos muertes mortes defunciones fallecidos kematian meninggal tu_vong (?:ผู้)?เสียชีวิต ตาย
    ເສຍຊີວິດ ຕາຍ 死亡(?:人?[數数])? 사망자?
not_a_count:
  en: deaths? died dead fatal[a-z]* mortality cfr rates? incidence ir per_1[0-9k\s]* 100_(?:k|000)
    ratio % percent(?:age)? pct proportion share
  es_pt: obitos muertes mortes defunciones fallecidos tasa taxa incidencia
  other: kematian meninggal tu_vong ตาย เสียชีวิต อัตรา ร้อยละ ເສຍຊີວິດ ຕາຍ 死亡 率
derived:
  en: lag(?:ged)? lead prev(?:ious)? last predicted pred forecast expected fitted threshold median
    anomal(?:y|ies) normals? log sd std rolling moving diff change index scaled flags? attributes
    quality qc definition status source id code
  other: est(?:imados)? มัธยฐาน พยากรณ์ ค่าปกติ
not_an_amount:
  en: max(?:imum|im[ao])? min(?:imum|im[ao])? highest lowest hours days rainy intensity probability
    prob duration cover type range % cum(?:ulative)?
  other: dias horas สูงสุด ต่ำสุด จำนวนวัน 最大 日[數数] [時时][數数]
not_the_air:
  en: apparent feels dew(?:point)? soil sea water skin wet_bulb range diurnal
  other: orvalho rocio 露[點点]
density:
  en: dens(?:ity|idade?|ite)? growth (?:sq_)?km2? thousands? millions? 000s?
  other: kepadatan mat_do หนาแน่น 密度
other_measure:
  en: humidity rh(?:2m)? wind[a-z]* ws[0-9]+m pressure slp sunshine radiation cloud ndvi elevation
    altitude latitude longitude ^(?:lat|lon|long|lng)$ snow[a-z]* evapo[a-z]* visibility
    notes? comments? remarks? season quarter tests? outcome type category class group
  es_pt: humedad umid(?:ade)? vi?ento presion pressao latitud longitud
  other: ความชื้น หมายเหตุ [濕湿]度 [風风]速
# Words that mark a share of the cases, or a kind of measurement, rather than a place.
breakdown:
  en: df dhf dss fever ha?emorrhagic severe shock warning denv?_[1-4] serotype confirmed suspected
    probable positive negative lab(?:oratory)? clinical other additional imported local
    hospitali[sz]ed admitted inpatients? outpatients? ipd opd (?:fe)?males? men women sex gender
    age[ds]? years? yrs adults? child(?:ren)? under over old revised corrected adjusted raw
    provisional final observed reanalysis satellite gauge min max ^[0-9\s]+$ ^[a-z]$
  es_pt: sexo edad idade anos masculino femi?e?nino hombres mujeres grave importados? autoctonos?
    confirmados sospechosos suspeitos provaveis
  other: ชาย หญิง อายุ ยืนยัน สงสัย ช็อก เด็?งกี 男 女 境外 本土

# Headings of columns that split a count into parts.
age_group:
  en: ages? agegroup
  other: edad(?:es)? idade etari[ao] umur usia tuoi อายุ ອາຍຸ 年[齡龄] 연령
trait:
  en: sex gender age_group occupation
  other: sexo genero jenis_kelamin gioi_tinh เพศ อาชีพ ເພດ 性[別别] 성별
kind_of_case:
  en: origin imported autochthonous nationality serotype severity
  other: origen origem importado autoctono serotipo sorotipo tipo_(?:de_)?dengue สัญชาติ 境外 本土 血清型
classification:
  en: classification
  other: class?ifica(?:cion|cao) classi_fin tipo_dx ajuste e?status_caso

# Words in an age or an age group.
age_in_days: {en: "d days?", other: "dias? hari ngay วัน ວັນ ມື້ 天"}
age_in_weeks: {en: "wks? weeks?", other: "semanas? minggu สัปดาห์"}
age_in_months: {en: "mos? mths? months?", other: "mes(?:es)? bulan bln thang เดือน ເດືອນ [个個]?月"}
age_in_years: {en: "y yrs? years?", other: "anos? th thn tahun tuoi ปี ປີ [岁歲]"}
first_age: {en: "age_(?:min|from|start|low(?:er)?) (?:min|from|start|low(?:er)?)_age"}
age_up_to: {en: up_to and_under or_less or_younger, other: ไม่เกิน 以下}
age_under:
  en: under below less_than lt u
  other: menor(?:es)? kurang duoi ต่ำกว่า น้อยกว่า ຕ່ຳກວ່າ ຕໍ່າກວ່າ
age_from:
  en: plus (?:and|or)_(?:over|above|older|up|more)
  other: mas mais ke_atas tro_len ขึ้นไป ຂຶ້ນໄປ 以上
age_over: {en: over above more_than older_than gt, other: "mayor(?:es)? lebih tren มากกว่า ຫຼາຍກວ່າ"}

# Headings of a line list.
identifying:
  en: (?:patients?_s?|first|last|full|family|given|middle|sur)_name name_of_(?:the_)?patient
    (?:patients?|case|person|citizen|national|record|hospital|epi)_(?:id|identifier)
    hn mrn passport e_mail (?:tele)?phone mobile address street birth(?:day|date)? dob
  es_pt: cpf nasc(?:imento)? nacimiento direccion endereco paciente
  other: nik nric lahir alamat pasien ho_(?:va_)?ten ngay_sinh cmnd cccd dia_chi cid
  th: นามสกุล สกุล ชื่อผู้ป่วย ที่อยู่ บัตรประชาชน วันเกิด โทร ນາມສະກຸນ
  zh_ko: 姓名 身[份分][證证] 地址
record_number: {en: hn mrn cid}
serial:
  en: (?:(?:patients?|case|person|citizen|national|record|hospital|epi)_)?(?:id|no|number|code)
    case patient name
  other: nama nome nombre ชื่อ ຊື່
age:
  en: (?:patient_|nu_)?(?:age|idade|edad|umur|usia|tuoi)(?:_in)?(?:_years?|_yrs?|_anos|_y|_n)?
  other: อายุ(?:\s?ปี)? ອາຍຸ 年[齡龄]
counted: {en: cases patients total, other: "casos kasus จำนวน ຈຳນວນ 病例[數数]"}
unrelated:
  en: birth[a-z]* dob death died discharged? outcome (?:last_)?updated? vaccin[a-z]* travel[a-z]*
    expos[a-z]+ recover[a-z]*
  other: nasc[a-z]* nacimiento lahir obito เกิด ตาย เสียชีวิต จำหน่าย 出生 死亡
onset:
  en: d?onset(?:date)? symptoms? (?:date)?sick ill(?:ness)? fever
  es_pt: sin_pri ini_sin sintomas?
  other: sakit gejala khoi_(?:phat|benh) เริ่มป่วย วันป่วย เริ่มมีอาการ ເລີ່ມເຈັບ [發发]病
care:
  en: diagnos[a-z]+ consult[a-z]* visit seen d?admi[a-z]+ hospitali[sz][a-z]+ specimen
    sampl[a-z]+ collect[a-z]* test(?:ed)? confirm[a-z]* datedefine
  other: masuk รักษา วินิจฉัย พบผู้ป่วย 研判 [診诊][斷断]
report:
  en: (?:date)?report(?:ed|ing|date)? notif[a-z]* as_of issued? revision revised version received
  other: fec_not lapor(?:an)? รายงาน รับแจ้ง ລາຍງານ 通報 报告
residence: {en: "resid[a-z]* resi home", other: domicilio 居住 现住}
infection: {en: "infect[a-z]* acquired", other: "infec[a-z]* ocurrencia procedencia 感染"}
not_where_they_live:
  en: notif[a-z]* not report[a-z]* hospital[a-z]* facility clinic treat[a-z]* lab[a-z]* birth[a-z]*
    travel[a-z]* visited origin import[a-z]* exposure work[a-z]*
  other: nasc[a-z]* nacimiento viaje viagem atencion รักษา รายงาน 通報 报告
not_a_case:
  en: neg(?:ative|ativo|atif)? discarded ruled_out non_dengue not_(?:a_case|dengue)
  other: descartad[oa]s? ไม่ใช่ ผลลบ 排除
discarded: {en: discarded ruled_out not_a_case, other: "descartad[oa]s? 排除"}
# Brazil's SINAN has the code 5 for a discarded case under these headings.
sinan_classification: {sources: classi_fin classificacao_final}
# The weekly cases on the dashboard of Thailand's Department of Disease Control.
thai_dashboard: {sources: ลักษณะจำนวน}

# Headings of Thailand's Report 506, whose diseases are numbered.
report_506: {sources: datesick datedefine addrcode 506}

# Words in a file's name that are not its place.
about_the_file:
  en: updated?s? history historic(?:al)? archive latest new old current recent final cases? dengue
    deliver(?:y|ies) revis(?:ed|ions?) correct(?:ed|ions?) exports? reports? late additions? copy
    data weekly monthly daily to ytd jan(?:uary)? feb(?:ruary)? mar(?:ch)? apr(?:il)? may june?
    july? aug(?:ust)? sep(?:t|tember)? oct(?:ober)? nov(?:ember)? dec(?:ember)? w(?:eek|k)?_[0-9]+
    patients? (?:line_)?list full weeks? months?
grouping: {en: region zone total, other: regiao ภาค เขต}
