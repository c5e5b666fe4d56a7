// A slider over a method's iterations. Each player holds them in data-iterations.
const FONT_PX = 12;
const ROW_PX = 14; // of a unit, so that its name can be read
const MOST_NAMED_UNITS = 200;
const BARS_PX = 130;

for (const player of document.querySelectorAll(".player")) {
  const { units, iterations } = JSON.parse(player.dataset.iterations);
  const slider = player.querySelector("input");
  const button = player.querySelector("button");
  const [prices, commitment, shortfall] = player.querySelectorAll("canvas");
  const periods = iterations[0].price.length;
  const LEFT = 58;

  const range = (key) => {
    const values = iterations.flatMap((iteration) => iteration[key]);
    const [low, high] = values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [0, 0]);
    return [low, high > low ? high : low + 1];
  };
  const ranges = { price: range("price"), short: range("short") };

  // It is drawn at the size at which it is shown, so the lettering is the same on any screen.
  function cleared(canvas, height) {
    canvas.style.height = `${height}px`;
    const width = canvas.clientWidth;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: `${FONT_PX}px system-ui`, textAlign: "right", textBaseline: "middle", fillStyle: "#555" });
    return [pen, width - LEFT];
  }

  function bars(canvas, values, [low, high], colour) {
    const [pen, room] = cleared(canvas, BARS_PX);
    const width = room / periods;
    const y = (value) => 8 + ((high - value) / (high - low)) * (BARS_PX - 32);
    const marks = [0, ...[low, high].filter((value) => Math.abs(y(value) - y(0)) > FONT_PX)];
    for (const value of marks) pen.fillText(Number(value.toPrecision(3)).toLocaleString("en"), LEFT - 6, y(value));
    pen.fillRect(LEFT, y(0), room, 1);
    pen.textAlign = "center";
    const every = Math.ceil((2 * FONT_PX) / width);
    for (let t = 0; t < periods; t += every) pen.fillText(t + 1, LEFT + (t + 0.5) * width, BARS_PX - 8);
    pen.fillStyle = colour;
    values.forEach((value, t) => pen.fillRect(LEFT + (t + 0.05) * width, y(value), 0.9 * width, y(0) - y(value)));
  }

  // The commitment is a string of hexadecimal digits, with a bit for each unit and period.
  const isOn = (iteration, cell) => (parseInt(iteration.on[cell >> 2], 16) >> (3 - (cell & 3))) & 1;

  function cells(iteration, before) {
    const hasNames = units.length <= MOST_NAMED_UNITS;
    const height = hasNames ? ROW_PX : 2;
    const [pen, room] = cleared(commitment, height * units.length);
    const horizon = iteration.horizon;
    const width = room / horizon;
    units.forEach((name, i) => {
      pen.fillStyle = "#555";
      const short = name.length > 8 ? `…${name.slice(-7)}` : name;
      if (hasNames) pen.fillText(short, LEFT - 6, (i + 0.5) * height, LEFT - 6);
      for (let t = 0; t < horizon; t++) {
        const [on, was] = [iteration, before].map((own) => isOn(own, i * horizon + t));
        pen.fillStyle = on ? (was ? "#0072B2" : "#E69F00") : was ? "#F5DDB0" : "#F2F2F2";
        pen.fillRect(LEFT + (t + 0.05) * width, (i + 0.05) * height, 0.9 * width, 0.9 * height);
      }
    });
  }

  function show() {
    const number = Number(slider.value);
    const iteration = iterations[number - 1];
    // Each figure has a line of its own, so that the charts below never move.
    player.querySelector("output").textContent = [`Iteration ${number} of ${iterations.length}`, ...iteration.said].join("\n");
    bars(prices, iteration.price, ranges.price, "#009E73");
    cells(iteration, iterations[Math.max(number - 2, 0)]);
    bars(shortfall, iteration.short, ranges.short, "#D55E00");
  }

  let timer = null;
  function toggle() {
    if (!timer && slider.value === slider.max) slider.value = 1;
    timer = timer ? clearInterval(timer) : setInterval(advance, 150);
    button.textContent = timer ? "Pause" : "Play";
  }
  function advance() {
    slider.stepUp();
    show();
    if (slider.value === slider.max) toggle();
  }

  slider.addEventListener("input", show);
  button.addEventListener("click", toggle);
  addEventListener("resize", show);
  // After Back, a browser may put the slider where it was, and sends no event for that.
  addEventListener("pageshow", show);
  show();
}
