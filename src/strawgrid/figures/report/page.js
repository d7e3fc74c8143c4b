for (const button of document.querySelectorAll("th button")) {
  button.addEventListener("click", () => {
    const heading = button.parentElement, body = heading.closest("table").tBodies[0];
    const isNumber = heading.classList.contains("number");
    const was = heading.getAttribute("aria-sort");
    const ascends = was ? was === "descending" : !isNumber;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascends ? "ascending" : "descending");
    const order = (a, b) => isNumber ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent);
    const rows = [...body.rows].sort((a, b) => order(a.cells[heading.cellIndex], b.cells[heading.cellIndex]));
    body.append(...(ascends ? rows : rows.reverse()));
  });
}

async function unpacked(text, Kind) {
  const bytes = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Kind(await new Response(stream).arrayBuffer());
}

function number(value) {
  if (value && value < 1e-4) return value.toExponential(2);
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

function mass(kg) {
  const [size, unit] = [[1e9, "Tg"], [1e6, "Gg"], [1e3, "t"]].find(([size]) => kg >= 5 * size) ?? [1, "kg"];
  return `${number(kg / size)} ${unit}`;
}

async function explore(box) {
  const data = JSON.parse(box.querySelector("script").textContent);
  const [canvas, species, slider, when, key, reading] =
    ["canvas", "select", "input", "output", ".key", ".reading"].map(name => box.querySelector(name));
  const [previous, next, region] = [".previous", ".next", ".region"].map(name => box.querySelector(name));
  const [cells, km2, codes] = await Promise.all([
    unpacked(data.cells, Uint32Array), unpacked(data.km2, Float32Array), unpacked(data.values, Uint16Array),
  ]);
  const places = new Map();
  cells.forEach((gap, n) => places.set(cells[n] = gap + (n ? cells[n - 1] : 0), n));
  const count = cells.length + data.regions.length, layer = count * data.steps.length;
  const outlines = data.regions.map(([, path]) => new Path2D(path));
  const [rows, columns] = data.shape, context = canvas.getContext("2d");
  let pointer = null, isHeld = false;

  // The slider's first place is the whole period.
  function kilograms(place) {
    const kind = species.selectedIndex, step = slider.valueAsNumber;
    let sum = 0;
    for (let n = step ? step - 1 : 0; n < (step || data.steps.length); n++) {
      const at = n * count + place, ratio = codes[(kind + 1) * layer + at];
      if (ratio) sum += Math.exp((codes[at] - 65535 + ratio - 32768) * data.logStep);
    }
    return sum * data.sizes[kind];
  }

  function draw() {
    const step = slider.valueAsNumber, limits = data.limits[species.selectedIndex][step ? 1 : 0];
    const colours = [0, ...limits].map((_, n) => data.colours[Math.round(n / limits.length * 31)]);
    const aspect = rows / (columns * data.squeeze);
    const width = Math.min(box.clientWidth, Math.max(innerHeight * 0.75, 320) / aspect);
    canvas.style.width = `${width}px`;
    canvas.width = width * devicePixelRatio;
    canvas.height = canvas.width * aspect;
    const across = canvas.width / columns, up = canvas.height / rows;
    let total = 0;
    cells.forEach((cell, n) => {
      const kg = kilograms(n), value = kg / 1e3 / km2[n];
      if (!kg) return;
      total += kg;
      const x = cell % data.across, y = rows - Math.floor(cell / data.across) - 1;
      const left = Math.floor(x * across), top = Math.floor(y * up);
      context.fillStyle = colours[limits.filter(limit => value >= limit).length];
      context.fillRect(left, top, Math.floor((x + 1) * across) - left || 1, Math.floor((y + 1) * up) - top || 1);
    });
    const borders = new Path2D(), toPixels = new DOMMatrix([across, 0, 0, -up, 0, canvas.height]);
    for (const outline of outlines) borders.addPath(outline, toPixels);
    context.strokeStyle = "#333";
    context.lineWidth = (outlines.length > 200 ? 0.2 : 0.6) * devicePixelRatio;
    context.stroke(borders);
    const others = new Path2D();
    others.addPath(new Path2D(data.others), toPixels);
    context.strokeStyle = "#888";
    context.stroke(others);
    slider.setAttribute("aria-valuetext", step ? data.steps[step - 1] : box.dataset.whole);
    previous.disabled = !step;
    next.disabled = step === data.steps.length;
    when.textContent = `${step ? data.steps[step - 1] : box.dataset.whole}: ${mass(total)}`;
    key.replaceChildren(...colours.map((colour, n) => {
      const item = document.createElement("span");
      item.style.borderTopColor = colour;
      item.textContent = n ? number(limits[n - 1]) : "0";
      return item;
    }), "t km⁻²");
    read();
  }

  function read() {
    if (region.selectedIndex > 0) {
      reading.textContent = `${region.value}: ${mass(kilograms(cells.length + region.selectedIndex - 1))}`;
      return;
    }
    if (!pointer) return;
    const [x, y] = pointer, place = places.get(Math.floor(y) * data.across + Math.floor(x));
    const kg = place === undefined ? 0 : kilograms(place);
    let text = box.dataset.cell + (data.stride > 1 ? ` (${data.stride} × ${data.stride})` : "");
    if (data.degrees) {
      const [west, south, wide, tall] = data.degrees;
      const lon = (west + (Math.floor(x) + 0.5) * wide + 180) % 360 - 180, lat = south + (Math.floor(y) + 0.5) * tall;
      text += ` ${+Math.abs(lon).toFixed(3)}°${lon < 0 ? "W" : "E"} ${+Math.abs(lat).toFixed(3)}°${lat < 0 ? "S" : "N"}`;
    }
    text += `: ${mass(kg)}, ${number(kg && kg / 1e3 / km2[place])} t km⁻²`;
    const found = outlines.findIndex(outline => context.isPointInPath(outline, x, y, "evenodd"));
    if (found >= 0) text += `\n${data.regions[found][0]}: ${mass(kilograms(cells.length + found))}`;
    if (isHeld) text += `\n${box.dataset.held}`;
    reading.textContent = text;
  }

  for (const name of ["pointermove", "pointerdown", "click"]) {
    canvas.addEventListener(name, event => {
      if (name !== "click" && (isHeld || region.selectedIndex > 0)) return;
      const was = String(pointer?.map(Math.floor));
      const { left, bottom, width, height } = canvas.getBoundingClientRect();
      pointer = [(event.clientX - left) / width * columns, (bottom - event.clientY) / height * rows];
      // A click holds a cell, and a second click on that cell lets it go.
      if (name === "click") isHeld = !(isHeld && was === String(pointer.map(Math.floor)));
      region.selectedIndex = 0;
      read();
    });
  }
  species.replaceChildren(...data.species.map(name => new Option(name)));
  region.replaceChildren(new Option(""), ...data.regions.map(([name]) => new Option(name)));
  slider.max = data.steps.length;
  // The browser's history keeps the choice, so that going back restores it.
  species.selectedIndex = history.state?.species ?? data.first;
  slider.value = history.state?.step ?? 0;
  const remember = () => history.replaceState({ species: species.selectedIndex, step: slider.valueAsNumber }, "");
  species.onchange = () => { draw(); remember(); };
  slider.oninput = draw;
  slider.onchange = remember;
  previous.onclick = () => { slider.stepDown(); draw(); remember(); };
  next.onclick = () => { slider.stepUp(); draw(); remember(); };
  region.onchange = read;
  addEventListener("resize", draw);
  draw();
  box.dataset.ready = "true";
}

for (const box of document.querySelectorAll(".explorer")) explore(box);
