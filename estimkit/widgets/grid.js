// Draws the grid that grid.py describes, and reports each edit to it. Names are only ever set as text.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const TYPING_PAUSE_MS = 900;
const HELP =
  "Click a cell to fill or empty it; Shift-click adds one. " +
  "Keys: arrows move, Space fills or empties, digits set the count, + and − change it, Ctrl+Z undoes.";

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function combinations(factors) {
  return factors.reduce(
    (found, [name, levels]) => found.flatMap((start) => levels.map((level) => [...start, `${name} = ${level}`])),
    [[]],
  );
}

function render({ model, el }) {
  el.classList.add("ek-grid");
  el.setAttribute("data-lm-suppress-shortcuts", "true"); // or JupyterLab would take digits and arrows for itself
  const panels = add(el, "div", { className: "ek-panels" });
  const tools = add(el, "div", { className: "ek-tools" });
  const problem = add(el, "div", { className: "ek-problem", role: "alert" });
  const code = add(el, "textarea", { className: "ek-code", readOnly: true, hidden: true, ariaLabel: "Python code" });
  const help = add(el, "div", { className: "ek-help" });
  const send = (action, details = {}) => model.send({ action, ...details });
  let cells = [];
  let layout = "";
  let selected = 0;
  let typed = { text: "", time: 0 };
  let undo;

  function select(index) {
    cells[selected]?.setAttribute("tabindex", "-1");
    if (index !== selected) typed = { text: "", time: 0 };
    selected = index;
    cells[index].setAttribute("tabindex", "0");
  }

  function press(event, index, move) {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) {
      if (key !== "z") return;
      send("undo");
    } else if (key in ARROWS) move(...ARROWS[key]);
    else if (/^[0-9]$/.test(key)) {
      const before = event.timeStamp - typed.time < TYPING_PAUSE_MS ? typed.text : "";
      typed = { text: before + key, time: event.timeStamp };
      send("set", { index, text: typed.text });
    } else if (key === "+" || key === "=" || key === "-") send("step", { index, by: key === "-" ? -1 : 1 });
    else if (key === "Delete" || key === "Backspace") send("set", { index, text: "0" });
    else if (key === " " || key === "Enter") send("toggle", { index });
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  function countCell(parent, index, move) {
    const button = add(parent, "button", { className: "ek-cell", tabIndex: -1 });
    add(button, "span");
    add(button, "sup");
    button.onfocus = () => select(index);
    button.onmousedown = (event) => event.stopPropagation(); // Shift-click would select notebook cells
    button.onclick = (event) => {
      button.focus();
      send(event.shiftKey ? "step" : "toggle", { index, by: 1 });
    };
    button.onkeydown = (event) => press(event, index, move);
    return button;
  }

  function textCell(parent, index, width) {
    const input = add(parent, "input", { className: "ek-cell", type: "text" });
    input.style.width = `${width}ch`;
    input.oninput = () => (input.dataset.editing = "yes");
    input.onblur = () => {
      if (input.dataset.editing) send("set", { index, text: input.value });
      delete input.dataset.editing;
    };
    input.onkeydown = (event) => {
      if (event.key === "Enter") input.onblur(); // in a notebook, Enter fires no change event
    };
    return input;
  }

  function buildPanels({ factors, width }) {
    const [[down, rows], [across, columns] = ["", [""]], ...further] = factors;
    const titles = combinations(further);
    // Arrow keys treat the panels as one wide table.
    const indexOf = (i, x) => (i * columns.length + (x % columns.length)) * titles.length + Math.floor(x / columns.length);
    panels.replaceChildren();
    panels.style.gridTemplateColumns = `repeat(${Math.min(further.at(-1)?.[1].length ?? 1, 4)}, max-content)`;
    cells = [];
    titles.forEach((title, p) => {
      const table = add(panels, "table");
      if (title.length) add(table, "caption", { textContent: title.join(", ") });
      const head = add(table, "tr");
      add(head, "th", { className: "ek-corner", textContent: across ? `${down} \\ ${across}` : down });
      columns.forEach((level) => add(head, "th", { scope: "col", textContent: level }));
      rows.forEach((rowLevel, i) => {
        const line = add(table, "tr");
        add(line, "th", { scope: "row", textContent: rowLevel });
        columns.forEach((columnLevel, j) => {
          const x = p * columns.length + j;
          const index = indexOf(i, x);
          const move = (di, dx) => {
            const inside = i + di >= 0 && i + di < rows.length && x + dx >= 0 && x + dx < titles.length * columns.length;
            if (inside) cells[indexOf(i + di, x + dx)].focus();
          };
          const holder = add(line, "td");
          cells[index] = width ? textCell(holder, index, width) : countCell(holder, index, move);
          const place = [`${down} = ${rowLevel}`, ...(across ? [`${across} = ${columnLevel}`] : []), ...title];
          cells[index].dataset.place = place.join(", ");
        });
      });
    });
    if (!width) select(Math.min(selected, cells.length - 1));
    help.textContent = width ? "Type in a cell, then press Enter." : HELP;
  }

  function buildTools({ factors, width, code: source }) {
    const tool = (textContent, ariaLabel, onclick) => add(tools, "button", { textContent, ariaLabel, title: ariaLabel, onclick });
    tools.replaceChildren();
    for (const [factor] of factors) {
      tool(`+ ${factor}`, `Add a level of ${factor}`, () => send("add", { factor }));
      tool(`− ${factor}`, `Remove the last level of ${factor}`, () => send("remove", { factor }));
    }
    if (!width) {
      tool("count + 1", "Add one to the selected cell", () => send("step", { index: selected, by: 1 }));
      tool("count − 1", "Take one from the selected cell", () => send("step", { index: selected, by: -1 }));
    }
    undo = tool("Undo", "Undo", () => send("undo"));
    tool("Reset", "Reset", () => send("reset"));
    if (source) {
      tool("Copy as code", "Copy as code", () => {
        code.hidden = false;
        code.select();
        navigator.clipboard?.writeText(code.value).catch(() => {}); // if it is refused, the text is selected anyway
      });
    }
  }

  function update() {
    const view = model.get("view");
    if (layout !== JSON.stringify(view.factors)) {
      const hadFocus = panels.contains(document.activeElement);
      if (!layout) buildTools(view);
      layout = JSON.stringify(view.factors);
      buildPanels(view);
      if (hadFocus) cells[selected].focus();
    }
    view.cells.forEach(([text, sign, tint, words], index) => {
      const cell = cells[index];
      if (view.width) {
        if (!cell.dataset.editing) cell.value = text;
        cell.ariaLabel = cell.dataset.place;
        return;
      }
      const state = JSON.stringify(view.cells[index]);
      if (cell.dataset.state === state) return;
      cell.dataset.state = state;
      cell.ariaLabel = cell.title = `${cell.dataset.place}: ${text || "0"}, ${words}`;
      cell.children[0].textContent = text || sign;
      cell.children[1].textContent = text ? sign : "";
      cell.style.backgroundColor = tint;
      cell.classList.toggle("ek-empty", !text);
      cell.classList.toggle("ek-estimable", sign === "✓");
    });
    undo.disabled = !view.undo;
    problem.textContent = view.problem;
    code.value = view.code;
  }

  model.on("change:view", update);
  update();
  return () => model.off("change:view", update);
}

export default { render };
