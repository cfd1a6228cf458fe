"""The words of laboratory sheets in English, Chinese, Spanish, Portuguese, French, German and Russian.

Patterns are matched against text in lower case and without accents.
"""

import re

from rocklode.tables.headings import TOTAL

#: The English words that name each stress, once symbols are spelled as s1, s2 and s3.
WORDS = {
    "sigma1": "s1 major axial vertical maximum max",
    "sigma2": "s2 intermediate",
    "sigma3": "s3 minor minimum min confining confinement confine cell lateral radial pc pconf chamber",
    "deviator": "deviator s1s3 deviatoric differential diff difference dev q sd",
    "pore": "pore u pp pw",
    "ucs": "ucs uniaxial unconfined sc sci",
    "tensile": "tensile st bts uts dts brazilian indirect direct splitting",
}
FILLERS = (
    "stress stresses pressure principal peak at failure f ultimate applied total effective eff measured test "
    "exp experimental strength compressive compression triaxial in of the value water "
    "tension sigma p "
    "de del la le a al en da do na d l bei im beim при в"
)
#: Other languages, as the English words above. The first pattern that matches a stretch of text takes it.
TRANSLATIONS = {
    "residual": r"残余|残留|\b(?:residu|rest(?:fest|span)|остаточ)\w*",
    "strain": r"应变|變形|变形|位移|ひずみ|\b(?:deformac|deformat|\w*dehnung|\w*stauchung|деформац"
    r"|desplaz|desloc|deplac)\w*",
    "modulus": r"模量|泊松比?|\b(?:modul|модул)\w*|\w+modul\b",
    "force": r"荷载|载荷|轴向力|\b(?:carga|charge|fuerza|forca|\w*kraft|нагрузк\w*|сила)\b",
    "calculated": r"计算|预测|拟合|理论|\b(?:calcul|predi|berechn|расчет)\w*",
    "friction": r"摩擦|\b(?:fricc|atrito|frottem|reibung|трени)\w*",
    "deviator": r"偏应力|偏差应力|主?应力差|差应力|軸差応力|\b(?:desvi[ao]|deviat[eo]|differenzsp"
    r"|девиатор|diferencia)\w*",
    "pore": r"孔隙水?压力?|孔压|\b(?:poros?|interstiti\w*|poren\w*druck|поров\w*|neutra)\b",
    "ucs": r"单轴|單軸|一軸|\b(?:uniaxi|einaxial|одноосн|simples?\b)\w*",
    "tensile": r"抗拉|拉伸|\b(?:traccion|tracao|traction|\w*zugfestigkeit|растяжени\w*)\b",
    "minor": r"最?小主|第三主|\b(?:menor|mineure?|minim[aoe]\w*|kleinste|минимальн\w*|наименьш\w*)\b",
    "intermediate": r"中间?主|第二主|\b(?:intermedi|mittlere|промежуточн)\w*",
    "major": r"最?大主|第一主|\b(?:mayor|maior|majeure?|grosste|наибольш\w*)\b",
    "maximum": r"最大|\b(?:maxim[aoe]\w*|максимальн\w*)\b",
    "confining": r"围压|圍壓|侧压力?|侧向|側圧|拘束圧|\b(?:confin|manteldr|mantelsp|seitendr"
    r"|zell\w*dr|radialsp"
    r"|umschlie|боков|всесторонн|обжат|latera|radia|cellule|camara|celda)\w*",
    "axial": r"轴向|轴压|軸|\b(?:axia|осев|вертикальн|vertica)\w*",
    "peak": r"峰值|破坏|极限|\b(?:pico?|r[uo]p?tura|rupture|falla|bruch\w*|разруш\w*|предел\w*|пиков\w*)\b",
    "strength": r"强度|強度|\b(?:resist|\w*festigkeit|прочност)\w*",
    "principal": r"\b(?:principa|hauptsp|hauptnormalsp|главн)\w*",
    "stress": r"应力|應力|応力|压力|抗压|三轴|有效|\b(?:esfuerzo|tensao|tensoes|contrainte|pres+ion"
    r"|pressao|spannung|druck"
    r"|напряжени|давлени|сжати|efe[ct]|effe[ck]tiv|эффективн|compres|triaxia|трехосн)\w*",
    "dip": r"倾角|傾角|\b(?:buzamiento|manteo|mergulho|pendage|einfall\w*|fallwinkel|падени\w*)\b",
    "angle": r"角度|夹角|角|\b(?:angulo|\w*winkel|угол)\b",
    "bedding": r"层理面?|节理面?|片理|结构面|\b(?:estratifica|stratifica|foliac|schichtung"
    r"|schieferung|слоистост)\w*",
}
#: A heading with one of these is about something else, however much it looks like ours.
OTHER_WORDS = (
    "strain residual calc calculated cal predicted pred fit fitted error ratio rate modulus friction force "
    "displacement kn lbf kgf кн yield initiation damage crack initial post mean average normalised "
    "normalized "
    "std deviation"
)
JOINT_WORDS = (
    "angle beta theta bedding foliation schistosity cleavage anisotropy joint plane loading deg degrees"
)
ORIENTING = "angle beta dip inclination orientation"

ROCK = re.compile(
    r"\b(?:rocks?|lithotype|litholog\w*|litolog\w*|material|materiau|formation|geolog\w*|stratum"
    r"|domain|roca|rocha|roche"
    r"|gestein\w*|пород\w*|литолог\w*)\b|岩性|岩石|岩种|岩类|岩種"
)
#: The commonest rocks, by which a column of them is known under any heading.
ROCK_NAME = re.compile(
    r"stone|stein|granit|gneiss?|basalt|shale|slate|schist|marble|marmo|coal|chalk|tuff|dolomit"
    r"|quar[tz]|dior|andesit"
    r"|areni|caliza|calca|lutita|\bgres\b|гранит|песчаник|известняк|сланец|岩|煤"
)
#: With one of these, a heading that mentions the rock holds a property or a specimen's name.
NOT_A_NAME = re.compile(
    r"sample|specimen|core|densit|weight|strength|quality|mass|muestra|amostra|echantillon|probe"
    r"|образ|编号|密度"
)
TEST_TYPE = re.compile(
    r"\b(?:tests?|type|method|ensayo|ensaio|essai|versuch\w*|испытани\w*|tipo)\b|试验|类型"
)
#: Columns that describe how a specimen broke. "Tensile" there is no type of test.
OUTCOME = re.compile(
    r"fail|mode\b|fractur|remark|note|comment|observ|r[uo]p?tur|falla|bruch|bemerk|разруш|примеч|破坏|备注"
    r"|load|poisson|young|cohesion|^[eνv]\b|^e[a-z\d]{1,3}\b|ε|strength|stress"
)
PROGRESS = re.compile(r"strain|displacement|\beps|ε|\b(?:time|tiempo|tempo|temps|zeit|время|step|sec)\b|时间")
#: Types of test. The first that matches counts.
TYPES = {
    "Brazilian": r"bra[sz]il|bresil|\b(?:bts?|bd|its)(?![a-z])|indire[ct]|split|spaltzug|fendage"
    r"|diametr|бразил"
    r"|раскал|巴西|劈裂",
    "point-load": r"point.?load|\bplt(?![a-z])|puntual|pontual|punktlast|点荷载",
    "shear": r"shear|corte|cisalh|cisaill|scher|срез|сдвиг|直剪",
    "residual": r"residu|post.?peak|остаточ|残余",
    "creep or fatigue": r"creep|fatigue|fluencia|fluage|kriech|ползуч|蠕变|疲劳",
    "triaxial": r"tri.?ax|\btcs?(?![a-z])|\btx|extension|poly.?ax|biax|трехос|三轴",
    "tension": r"tensi(?:on|le)|\b(?:dts?|uts)(?![a-z])|traccion|tracao|traction|zug|растяж|拉",
    "uniaxial": r"\bucs?(?![a-z])|uni.?ax|unconfined|einax|simple|одноос|单轴",
    "compression": r"compres|druck|сжат|压",
}
#: These name a test wherever they stand; the rest only in a column of tests.
UNMISTAKABLE = re.compile(
    r"\bbts(?![a-z])|bra[sz]ilian|brasile|bresilien|spaltzug|бразил|巴西|point.?load|direct (?:tens|shear)"
    r"|tri.?axial|\bucs\b"
)
SUMMARY = re.compile(rf"#.*|(min|max)(imum)?[ .:]*|{TOTAL.pattern}")


def in_english(text: str) -> str:
    for english, pattern in TRANSLATIONS.items():
        text = re.sub(pattern, f" {english} ", text)
    return text


def type_of_test(text: str) -> str | None:
    return next((kind for kind, pattern in TYPES.items() if re.search(pattern, text)), None)
