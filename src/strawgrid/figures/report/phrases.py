"""The report's own text in Chinese."""

# fmt: off
_CHINESE = {
    "Crop-residue burning": "秸秆露天焚烧", "Household stoves": "户用炉灶", "The given sector": "指定部门",
    "Country": "国家", "Contents": "目录", "Explore": "交互地图", "Warnings": "警告与说明", "Regions": "分区域结果",
    "Mass balance": "质量平衡", "Fires": "火点", "Figures": "图件", "Years": "逐年结果",
    "How the inputs were read": "输入数据的读取方式", "Settings": "设置", "Methods": "方法",
    "Sources to cite": "参考文献与数据来源", "None.": "无。", "Species": "物种", "Region": "区域",
    "Year": "年份", "Step": "时段", "Whole period": "整个时段", "Setting": "选项", "Value": "取值",
    "Number": "数量", "Read": "读取", "Used": "采用", "Dropped: {}": "剔除：{}", "Cell": "网格",
    "Input": "输入", "Gridded": "网格内", "Outside grid": "网格外", "Outside period": "时段外",
    "Removed": "削减", "repeated": "重复", "not vegetation fires": "非植被火", "of low confidence": "置信度低",
    "outside the regions": "区域之外", "not on cropland": "非耕地", "at persistent hot spots": "固定热源",
    "of another year": "其他年份", "outside the seasons": "季节之外", "Report": "报告",
    "Point at the map, or tap it, to read a value.": "在地图上移动指针或点按，即可读取数值。",
    "Cells are merged to keep the page small.": "为控制页面大小，相邻网格已合并。",
    "The messages are in English.": "以下消息为英文原文。",
    "Scenario {}; regions: {}; {} × {} cells. The totals are those on the grid and in the period. Made by strawgrid {}.":
        "情景：{}；区域数：{}；{} × {} 个网格。总量为网格范围及所选时段内的排放。由 strawgrid {} 生成。",
    "Masses are those on the grid and in the period. Concentrations are box-model screening figures for a fire day, over whole regions and seasons. Choose a heading to sort.":
        "排放量为网格范围及所选时段内的数值。浓度为完整区域、完整季节内每个焚烧日的箱模型筛查值。点击表头可排序。",
    "Of the whole year and whole regions. A count table was filtered when it was made.": "全年、完整区域的统计。火点计数表在制作时已经筛选。",
    "Of the whole year and whole regions.": "全年、完整区域的统计。",
    "Emission intensity over the period.": "所选时段的排放强度。", "Emission intensity by season.": "各季节的排放强度。",
    "Emission intensity by month.": "各月的排放强度。", "Each region's emission by season.": "各区域分季节排放量。",
    "Each region's emission under each scenario of burning rates.": "各焚烧比例情景下的区域排放量。",
    "Box-model concentration in each cell on a fire day: a screening figure.": "焚烧日各网格的箱模型浓度（筛查值）。",
    "Box-model concentration in each region by season.": "各区域分季节的箱模型浓度。",
    "Box-model concentration in each region under each scenario.": "各情景下的区域箱模型浓度。",
    "The fires that were used, over the cropland.": "所采用的火点及耕地分布。",
    "Dry straw by crop and season, before any is burnt.": "焚烧前各作物、各季节的秸秆干重。",
    "What each crop's fine particles are made of.": "各作物细颗粒物的化学组成。",
    "The range of each region's total, on the grid. It leaves out the error of placement.": "各区域总量的不确定性范围，不含空间分配误差。",
    "Each day's emission on the grid.": "网格范围内的逐日排放量。", "Each year's emission.": "逐年排放量。",
    "Emission intensity of each year, on one scale.": "各年排放强度（同一色标）。",
    "Emissions of {} were estimated with strawgrid {}.": "{}的排放量由 strawgrid {} 估算。",
    "Each region's emission is its crop production times the residue ratio, the dry-matter share, the share burnt (scenario {}), the burning efficiency and the emission factor.":
        "各区域排放量为作物产量、草谷比、干物质比例、焚烧比例（情景：{}）、燃烧效率与排放因子之积。",
    "Each region's emission is the mass burnt times the emission factor.": "各区域排放量为燃烧量与排放因子之积。",
    "Each region's total was given.": "各区域排放总量由用户给定。",
    "National totals were shared among the regions by their cropland and fires.": "全国总量按耕地与火点分配至各区域。",
    "The totals were allocated to {} × {} cells by {}, in steps of one {}.": "排放总量分配至 {} × {} 个网格，依据为{}，时间步长为{}。",
    "smoothed satellite fire detections on cropland, with cropland as a background": "经平滑的耕地卫星火点（以耕地为背景）",
    "counts of satellite fire detections": "卫星火点数", "fire radiative power": "火辐射功率",
    "cropland": "耕地面积", "land area": "土地面积", "a proxy raster": "代用栅格",
    "hour": "小时", "day": "日", "month": "月", "season": "季节", "year": "年",
    "Straw burns from its harvest until the next.": "秸秆自收获起至下一次收获前焚烧。",
    "Each total burns within its own season.": "各总量在其所属季节内排放。",
    "Each annual total is spread over the whole year.": "年总量分配至全年。",
    "Some emissions were scaled by the rules of an experiment.": "部分排放按试验规则作了缩放。",
}
# fmt: on


def phrase(language: str, text: str, *values: object) -> str:
    return (_CHINESE.get(text, text) if language == "zh" else text).format(*values)
