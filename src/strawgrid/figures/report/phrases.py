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
    "Point at the map to read a value. A click holds it.": "在地图上移动指针即可读数，点击可锁定。",
    "The messages are in English.": "以下消息为英文原文。",
    "Scenario {}; regions: {}; {} × {} cells. The totals are those on the grid and in the period. Made by strawgrid {}.":
        "情景：{}；区域数：{}；{} × {} 个网格。总量为网格范围及所选时段内的排放。由 strawgrid {} 生成。",
    "Masses are those on the grid and in the period. Concentrations are the paper's box for a whole harvest, on a fire day. Choose a heading to sort.":
        "排放量为网格范围及所选时段内的数值。浓度为完整区域、完整季节内每个焚烧日的箱模型筛查值。点击表头可排序。",
    "Of the whole year and whole regions. A count table was filtered when it was made.": "全年、完整区域的统计。火点计数表在制作时已经筛选。",
    "Of the whole year and whole regions.": "全年、完整区域的统计。",
    "Emission intensity over the period.": "所选时段的排放强度。", "Emission intensity by the months of burning.": "各焚烧时段的排放强度。",
    "Emission intensity by month.": "各月的排放强度。", "Each region's emission by harvest, whenever its straw burns.": "各区域各收获季秸秆的排放量。",
    "Each region's emission under each scenario of burning rates.": "各焚烧比例情景下的区域排放量。",
    "The paper's box for whole harvests, in each cell on a fire day.": "焚烧日各网格的箱模型浓度（筛查值）。",
    "The paper's box for each region and whole harvest.": "各区域分季节的箱模型浓度。",
    "The paper's box for each region, under each scenario.": "各情景下的区域箱模型浓度。",
    "The fires that were used, over the cropland.": "所采用的火点及耕地分布。",
    "Dry straw by crop and harvest, before any is burnt.": "焚烧前各作物、各季节的秸秆干重。",
    "What each crop's fine particles are made of.": "各作物细颗粒物的化学组成。",
    "The range of each region's total, on the grid. It leaves out the error of placement.": "各区域总量的不确定性范围，不含空间分配误差。",
    "Each day's emission on the grid.": "网格范围内的逐日排放量。", "Each year's emission.": "逐年排放量。",
    "Emission intensity of each year, on one scale.": "各年排放强度（同一色标）。",
    "Emissions of {} from {} were estimated for {}, {}, with strawgrid {}.": "{0}排放（{1}；{2}；{3}）由 strawgrid {4} 估算。",
    "Each region's emission is the product of its crop production, the residue ratio, the dry-matter share, the share burnt, the burning efficiency and the emission factor.":
        "各区域排放量为作物产量、草谷比、干物质比例、焚烧比例、燃烧效率与排放因子之积。",
    "Each region's emission is the mass burnt, from {}, times the emission factor.": "各区域排放量为燃烧量（{}）与排放因子之积。",
    "Each region's total is from {}.": "各区域排放总量取自 {}。", "The production is from {}.": "产量取自 {}。",
    "The production is from China's National Bureau of Statistics.": "产量取自国家统计局。",
    "The production is from FAOSTAT.": "产量取自 FAOSTAT。",
    "Except for rice, the production of {} is an estimate.": "除水稻外，{}年产量为估算值。",
    "The production of {} stands in for that of {}.": "以{}年产量代替{}年产量。",
    "State statistics shared the national production among the states.": "全国产量按各邦统计数据分配。",
    "Each crop's mapped area shared the national production among the provinces.": "全国产量按各作物的种植面积图分配至各省。",
    "The shares burnt are from {} (scenario {}).": "焚烧比例取自 {}（情景：{}）。",
    "The shares burnt are the highest that keep the cancer risk within its limit.": "焚烧比例取致癌风险不超限时的最大值。",
    "The national shares burnt are those of the scenario {}. Satellite fires divided the burnt straw among the provinces.":
        "全国焚烧比例采用情景 {}，焚烧量按卫星火点分配至各省。",
    "The shares burnt are the mean of the scenarios of Li et al. (2017), for 2012.": "焚烧比例为 Li 等（2017）2012年各情景的平均值。",
    "The shares burnt are those of the scenario {}, for 2012.": "焚烧比例采用2012年的情景 {}。",
    "The shares of 2012 stand in for those of {}.": "以2012年焚烧比例代替{}年。",
    "The shares were scaled by the number of fires in {}.": "焚烧比例按{}年火点数缩放。",
    "The crop parameters are from {}.": "作物参数取自 {}。", "The emission factors are from {}.": "排放因子取自 {}。",
    "{} has each country's share burnt, with its evidence.": "各国焚烧比例及其依据见 {}。",
    "The grid has {} × {} cells of {}, with its south-west corner at {}. The time step is one {}.":
        "网格数为 {} × {}，分辨率为 {}，西南角位于 {}，时间步长为{}。",
    "The regions are from {}.": "区域边界取自 {}。", "The spatial allocation follows {}.": "空间分配依据为{}。",
    "For {} % of the mass, the spatial allocation follows {}.": "{}% 排放量的空间分配依据为{}。",
    "The proxy is {}.": "代用栅格为 {}。", "The cropland is from {}.": "耕地数据取自 {}。",
    "The classes of cropland were {}.": "耕地类别为 {}。", "These crops follow maps of their own: {}.": "以下作物采用各自的分布图：{}。",
    "The fires are from {}.": "火点取自 {}。", "The stated cover of those fires is {}.": "火点数据的覆盖范围为 {}。",
    "A fire needed a confidence of {} and a cropland share of {}. Sites that burn in {} months of a year were dropped (0 means none).":
        "火点的置信度下限为 {}，耕地比例下限为 {}；一年中有 {} 个月出现火点的地点被剔除（0 表示不剔除）。",
    "The built-in MODIS fires stand in for any days and places that they miss.": "未覆盖的日期与地区以内置 MODIS 火点代替。",
    "The fires are MODIS detections of {}.": "火点为{}年的 MODIS 火点。",
    "The fires are from MODIS counts of {} by county and month.": "火点来自{}年分县逐月的 MODIS 火点数。",
    "The mean MODIS fires of {} stand in for the year's own.": "以{}年 MODIS 火点的平均值代替当年火点。",
    "MODIS counts by whole degrees, and the mean burnt area, stand in for the fires.": "以 1° 网格的 MODIS 火点数和平均过火面积代替火点。",
    "The seasons were {}.": "季节划分为 {}。", "The hours of the day follow the profile {}.": "日内变化采用廓线 {}。",
    "smoothed fire detections on cropland, with cropland as a background": "经平滑的耕地火点（以耕地为背景）",
    "counts of fire detections": "火点数", "fire radiative power": "火辐射功率",
    "cropland": "耕地面积", "land area": "土地面积", "a proxy raster": "代用栅格",
    "crop-residue burning": "秸秆露天焚烧", "China": "中国", "Notes": "说明", "All years": "各年总览",
    "Previous step": "上一时段", "Next step": "下一时段", "Held. Click again to let go.": "已锁定，再次点击可解除。",
    "Each square is {} × {} cells of the grid.": "图中每格为 {} × {} 个网格。",
    "The run's steps are added up to {}s here.": "此处已按{}合并各时段。",
    "Only the first {} of the {} species are shown.": "仅显示前 {} 个物种（共 {} 个）。",
    "Highest box-model {}, a screening figure: {} µg m⁻³ in {}, {}.": "箱模型 {} 最高值（筛查值）：{} µg m⁻³，{}，{}。",
    "Mean emission intensity of the years.": "各年平均排放强度。", "Each year's emission by region.": "各区域逐年排放量。",
    "Each year's emission by crop.": "各作物逐年排放量。", "Each month's emission in each year.": "各年逐月排放量。",
    "hour": "小时", "day": "日", "month": "月", "season": "季节", "year": "年",
    "Straw burns from its harvest until the next.": "秸秆自收获起至下一次收获前焚烧。",
    "Each total burns within its own season.": "各总量在其所属季节内排放。",
    "Each annual total is spread over the whole year.": "年总量分配至全年。",
    "Some emissions were scaled by the rules in {}.": "部分排放按 {} 中的规则作了缩放。",
}
# fmt: on


def phrase(language: str, text: str, *values: object) -> str:
    return translated(language, text).format(*values)


def translated(language: str, text: str) -> str:
    return _CHINESE.get(text, text) if language == "zh" else text
