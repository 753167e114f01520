// Choosing a node or an edge, the search and the threshold. Names only ever enter the page as text.

// Lists in the panel start with this many names.
const FIRST_NAMES = 24;
// In a larger picture, Tab would take too long to get through. The search and the panel lead everywhere.
const MOST_TAB_STOPS = 120;
const SUGGESTED_NODES = 6;

document.documentElement.classList.add("live");

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const panel = byId("panel");
const canvas = byId("canvas");

// A node or an edge has no shape if the picture leaves it out.
const nodes = data.nodes.map((name, id) => ({ id, name, edges: [], shape: byId(`n${id}`) }));
const rows = document.querySelectorAll("tr[data-edge]");
const edges = data.edges.map(([x, y, weight, premises], id) => {
  const row = rows[id];
  const edge = { ends: [nodes[x], nodes[y]], weight, premises, row, shape: byId(`e${id}`) };
  edge.name = row.cells[0].textContent;
  edge.verdict = row.cells[1].textContent;
  for (const node of edge.ends) node.edges.push(edge);
  return edge;
});
let chosen = null;
let viewport = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(content, action) {
  const made = element("button", "link", ...content);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

// A button that chooses a node or an edge. It is about to vanish or scroll away, so the panel takes the focus.
function link(item, content = [item.name]) {
  return button(content, () => {
    choose(item);
    panel.focus({ preventScroll: true });
  });
}

// A heading and its list, or nothing for an empty one.
function list(title, items, spell, className) {
  if (!items.length) return [];
  const entries = (some) => some.map((item) => element("li", "", ...spell(item)));
  const made = element("ul", className, ...entries(items.slice(0, FIRST_NAMES)));
  if (items.length > FIRST_NAMES) {
    const more = button([`and ${items.length - FIRST_NAMES} more…`], () => {
      const rest = entries(items.slice(FIRST_NAMES));
      more.parentElement.replaceWith(...rest);
      rest[0].querySelector("button").focus();
    });
    made.append(element("li", "", more));
  }
  return [element("h3", "", `${title} (${items.length})`), made];
}

// data.effects has runs of [first node, count, grade] for each node. A grade is a percentage.
function effectsOf(node) {
  return data.effects[node.id].flatMap(([first, count, grade]) =>
    nodes.slice(first, first + count).map((other) => ({ other, grade })),
  );
}

function causesOf(node) {
  return nodes.flatMap((other) => {
    const run = data.effects[other.id].find(([first, count]) => first <= node.id && node.id < first + count);
    return run ? [{ other, grade: run[2] }] : [];
  });
}

function isStrong({ grade }) {
  return grade >= 50;
}

function kin(noun, found) {
  if (!found.length) return [element("h3", "", `No ${noun}${data.graded ? " of note" : ""}`)];
  found.sort((a, b) => b.grade - a.grade || alphabetically(a.other.name, b.other.name));
  const spell = ({ other, grade }) => [link(other), data.graded ? ` ${grade > 99 ? ">99" : grade}%` : ""];
  const strong = found.filter(isStrong);
  return [
    ...list(`${data.graded ? "Likely" : "Definite"} ${noun}`, strong, spell, "names"),
    ...list(`Possible ${noun}`, found.slice(strong.length), spell, "names"),
  ];
}

// Each of these returns what the panel says, and what stays at full strength in the picture.
function aboutNode(node) {
  const own = node.edges.filter((edge) => !edge.row.hidden);
  const says = [element("h2", "", node.name)];
  const near = [node, ...own, ...own.flatMap((edge) => edge.ends)];
  if (data.effects) {
    for (const [noun, found] of Object.entries({ causes: causesOf(node), effects: effectsOf(node) })) {
      says.push(...kin(noun, found));
      const strong = new Set(found.filter(isStrong).map(({ other }) => other));
      near.push(...strong, ...edges.filter((edge) => edge.ends.every((end) => strong.has(end))));
    }
    says.push(element("p", "quiet", data.kinship));
  }
  says.push(...list("Edges", own, (edge) => [link(edge), ` ${edge.verdict}`]));
  return { says, near };
}

function aboutEdge(edge) {
  const { row, ends } = edge;
  const headings = row.closest("table").tHead.rows[0].cells;
  const figures = [...row.cells].slice(1, -1).flatMap((cell) => [
    element("dt", "", headings[cell.cellIndex].textContent),
    element("dd", "", cell.textContent),
  ]);
  const says = [
    element("h2", "", link(ends[0]), ` ${row.querySelector(".sign").textContent} `, link(ends[1])),
    element("dl", "figures", ...figures),
    row.querySelector("details > div").cloneNode(true),
  ];
  const premises = edge.premises.map((id) => edges[id]);
  for (const premise of premises) premise.shape?.classList.add("premise");
  return { says, near: [edge, ...premises].flatMap((each) => [each, ...each.ends]) };
}

function aboutNothing() {
  const busiest = nodes.filter((node) => node.edges.length).sort((a, b) => b.edges.length - a.edges.length);
  const links = busiest.slice(0, SUGGESTED_NODES).map((node) => element("li", "", link(node)));
  const start = links.length ? [element("h3", "", "With the most edges"), element("ul", "names", ...links)] : [];
  return [...panel.children, ...start];
}
const welcome = aboutNothing();

function describe(item) {
  chosen = item;
  for (const marked of document.querySelectorAll(".near, .chosen, .premise")) {
    marked.classList.remove("near", "chosen", "premise");
  }
  const { says, near } = !item ? { says: welcome, near: [] } : item.ends ? aboutEdge(item) : aboutNode(item);
  for (const each of near) each.shape?.classList.add("near");
  item?.shape?.classList.add("chosen");
  item?.row?.classList.add("chosen");
  canvas?.classList.toggle("choosing", Boolean(item?.shape));
  panel.replaceChildren(...says);
  panel.scrollTop = 0;
}

function choose(item) {
  describe(item);
  if (item.shape && !item.row?.hidden) viewport.reveal(item.shape);
  // On a narrow screen the panel is below the picture, and a table of edges is further down still.
  panel.firstElementChild.scrollIntoView({ block: "nearest" });
  if (panel.getBoundingClientRect().top < innerHeight / 10) byId("picture").scrollIntoView();
  else if (panel.getBoundingClientRect().top > innerHeight * 0.75) (canvas ?? panel).scrollIntoView();
}

function search(text) {
  const wanted = text.trim().toLowerCase();
  if (!wanted) return describe(null);
  const found = nodes.filter((node) => node.name.toLowerCase().includes(wanted));
  const best =
    found.find((node) => node.name === text) ??
    found.find((node) => node.name.toLowerCase() === wanted) ??
    (found.length === 1 && found[0]);
  if (best) return choose(best);
  describe(null);
  const title = found.length ? `Variables with “${text}”` : `No variable has “${text}” in its name`;
  panel.replaceChildren(element("h2", "", title), ...list("Matches", found, (node) => [link(node)], "names"));
}

function applyThreshold(least) {
  let kept = 0;
  for (const edge of edges) {
    edge.row.hidden = 100 * edge.weight < least - 1e-6;
    edge.shape?.toggleAttribute("hidden", edge.row.hidden);
    kept += !edge.row.hidden;
  }
  byId("kept").value = `${Number(least.toFixed(1))}%: ${kept} of ${edges.length} shown`;
  if (chosen) describe(chosen.row?.hidden ? null : chosen);
}

function wirePicture() {
  const drawn = [...nodes, ...edges].filter((item) => item.shape);
  const items = new Map(drawn.map((item) => [item.shape, item]));
  for (const { shape, ends } of drawn) {
    if (drawn.length <= MOST_TAB_STOPS) {
      shape.setAttribute("tabindex", "0");
      shape.setAttribute("role", "button");
    }
    if (ends) {
      // A thin line is hard to hit, so a wide clear one lies under it.
      const reach = shape.querySelector("path").cloneNode();
      reach.removeAttribute("stroke-dasharray");
      reach.classList.add("reach");
      shape.querySelector("path").before(reach);
    }
  }
  const itemAt = (event) => items.get(event.target.closest(".node, .edge"));
  canvas.addEventListener("click", (event) => {
    if (viewport.dragged) return;
    if (itemAt(event)) choose(itemAt(event));
    else describe(null);
  });
  canvas.addEventListener("keydown", (event) => {
    if (!["Enter", " "].includes(event.key) || !itemAt(event)) return;
    event.preventDefault();
    choose(itemAt(event));
  });
  canvas.addEventListener("keyup", (event) => {
    if (event.key === "Tab" && itemAt(event)) viewport.reveal(itemAt(event).shape);
  });
  byId("zoom-in").addEventListener("click", () => viewport.zoom(ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => viewport.zoom(1 / ZOOM_STEP));
  byId("zoom-fit").addEventListener("click", () => viewport.fit());
}

function wireControls() {
  const query = byId("query");
  byId("names").append(...nodes.map((node) => new Option(node.name, node.name)));
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    search(query.value);
  });
  query.addEventListener("input", (event) => {
    // Picking from the list of names is no keystroke.
    if ((event.inputType ?? "insertReplacementText") === "insertReplacementText") search(query.value);
  });
  addEventListener("keydown", (event) => event.key === "Escape" && describe(null));

  const slider = byId("threshold");
  if (slider) {
    applyThreshold(slider.valueAsNumber);
    slider.addEventListener("input", () => {
      slider.value = Math.round(slider.valueAsNumber);
      applyThreshold(slider.valueAsNumber);
    });
  }
  for (const edge of edges) edge.row.cells[0].append(link(edge, [...edge.row.cells[0].childNodes]));
  document.querySelectorAll("th[data-sort]").forEach(makeSortable);
}

wireControls();
describe(null);
if (canvas) {
  wirePicture();
  // Last, since it measures the page, and any later change would have all of it laid out again.
  viewport = new Viewport(canvas);
}
