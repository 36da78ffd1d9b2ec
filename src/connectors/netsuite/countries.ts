// Each word is an ISO 3166 code, which REST takes, followed by the name that SOAP takes.
const COUNTRIES = `
  AD_andorra AE_unitedArabEmirates AF_afghanistan AG_antiguaAndBarbuda AI_anguilla AL_albania AM_armenia AO_angola
  AQ_antarctica AR_argentina AS_americanSamoa AT_austria AU_australia AW_aruba AX_alandIslands AZ_azerbaijan
  BA_bosniaAndHerzegovina BB_barbados BD_bangladesh BE_belgium BF_burkinaFaso BG_bulgaria BH_bahrain BI_burundi
  BJ_benin BL_saintBarthelemy BM_bermuda BN_bruneiDarussalam BO_boliviaPlurinationalStateOf
  BQ_bonaireSintEustatiusAndSaba BR_brazil BS_bahamas BT_bhutan BV_bouvetIsland BW_botswana BY_belarus BZ_belize
  CA_canada CC_cocosKeelingIslands CD_congoTheDemocraticRepublicOfThe CF_centralAfricanRepublic CG_congo
  CH_switzerland CI_coteDIvoire CK_cookIslands CL_chile CM_cameroon CN_china CO_colombia CR_costaRica CU_cuba
  CV_caboVerde CW_curacao CX_christmasIsland CY_cyprus CZ_czechia DE_germany DJ_djibouti DK_denmark DM_dominica
  DO_dominicanRepublic DZ_algeria EA_ceutaAndMelilla EC_ecuador EE_estonia EG_egypt EH_westernSahara ER_eritrea
  ES_spain ET_ethiopia FI_finland FJ_fiji FK_falklandIslandsMalvinas FM_micronesiaFederatedStatesOf FO_faroeIslands
  FR_france GA_gabon GB_unitedKingdom GD_grenada GE_georgia GF_frenchGuiana GG_guernsey GH_ghana GI_gibraltar
  GL_greenland GM_gambia GN_guinea GP_guadeloupe GQ_equatorialGuinea GR_greece
  GS_southGeorgiaAndTheSouthSandwichIslands GT_guatemala GU_guam GW_guineaBissau GY_guyana HK_hongKong
  HM_heardIslandAndMcdonaldIslands HN_honduras HR_croatia HT_haiti HU_hungary IC_canaryIslands ID_indonesia IE_ireland
  IL_israel IM_isleOfMan IN_india IO_britishIndianOceanTerritory IQ_iraq IR_iranIslamicRepublicOf IS_iceland IT_italy
  JE_jersey JM_jamaica JO_jordan JP_japan KE_kenya KG_kyrgyzstan KH_cambodia KI_kiribati KM_comoros
  KN_saintKittsAndNevis KP_koreaTheDemocraticPeoplesRepublicOf KR_koreaTheRepublicOf KW_kuwait KY_caymanIslands
  KZ_kazakhstan LA_laoPeoplesDemocraticRepublic LB_lebanon LC_saintLucia LI_liechtenstein LK_sriLanka LR_liberia
  LS_lesotho LT_lithuania LU_luxembourg LV_latvia LY_libya MA_morocco MC_monaco MD_moldovaTheRepublicOf ME_montenegro
  MF_saintMartinFrenchPart MG_madagascar MH_marshallIslands MK_northMacedonia ML_mali MM_myanmar MN_mongolia MO_macao
  MP_northernMarianaIslands MQ_martinique MR_mauritania MS_montserrat MT_malta MU_mauritius MV_maldives MW_malawi
  MX_mexico MY_malaysia MZ_mozambique NA_namibia NC_newCaledonia NE_niger NF_norfolkIsland NG_nigeria NI_nicaragua
  NL_netherlands NO_norway NP_nepal NR_nauru NU_niue NZ_newZealand OM_oman PA_panama PE_peru PF_frenchPolynesia
  PG_papuaNewGuinea PH_philippines PK_pakistan PL_poland PM_saintPierreAndMiquelon PN_pitcairn PR_puertoRico
  PS_palestineStateOf PT_portugal PW_palau PY_paraguay QA_qatar RE_reunion RO_romania RS_serbia RU_russianFederation
  RW_rwanda SA_saudiArabia SB_solomonIslands SC_seychelles SD_sudan SE_sweden SG_singapore
  SH_saintHelenaAscensionAndTristanDaCunha SI_slovenia SJ_svalbardAndJanMayen SK_slovakia SL_sierraLeone SM_sanMarino
  SN_senegal SO_somalia SR_suriname SS_southSudan ST_saoTomeAndPrincipe SV_elSalvador SX_sintMaartenDutchPart
  SY_syrianArabRepublic SZ_eswatini TC_turksAndCaicosIslands TD_chad TF_frenchSouthernTerritories TG_togo TH_thailand
  TJ_tajikistan TK_tokelau TL_timorLeste TM_turkmenistan TN_tunisia TO_tonga TR_turkiye TT_trinidadAndTobago TV_tuvalu
  TW_taiwan TZ_tanzaniaTheUnitedRepublicOf UA_ukraine UG_uganda UM_unitedStatesMinorOutlyingIslands US_unitedStates
  UY_uruguay UZ_uzbekistan VA_holySee VC_saintVincentAndTheGrenadines VE_venezuelaBolivarianRepublicOf
  VG_virginIslandsBritish VI_virginIslandsUS VN_vietNam VU_vanuatu WF_wallisAndFutunaIslands WS_samoa XK_kosovo
  YE_yemen YT_mayotte ZA_southAfrica ZM_zambia ZW_zimbabwe`
  .trim()
  .split(/\s+/);

export const COUNTRY_NAMES: ReadonlyMap<string, string> = new Map(
  COUNTRIES.map((word) => [word.slice(0, 2), word.slice(2)]),
);

/** By the name in small letters, without spaces or accents. */
export const COUNTRY_CODES: ReadonlyMap<string, string> = new Map(
  COUNTRIES.map((word) => [word.slice(3).toLowerCase(), word.slice(0, 2)]),
);

/** The code for `SE`, `se`, `Sweden` or `_sweden`. */
export function countryCode(written: string): string | undefined {
  const code = written.toUpperCase();
  if (COUNTRY_NAMES.has(code)) return code;
  return COUNTRY_CODES.get(
    written
      .normalize('NFD')
      .toLowerCase()
      .replace(/[^a-z]/g, ''),
  );
}
