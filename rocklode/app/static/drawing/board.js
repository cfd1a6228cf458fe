// The drawing as a whole: what is selected, what is in view, and painting it once a frame.

import { answer, drawn } from "../answer/analysis.js";
import { file, shownTables } from "../core/case.js";
import { byId, fill, svg } from "../core/dom.js";
import { on } from "../core/events.js";
import { idOf } from "../core/paths.js";
import { paintMechanism, paintModel } from "./scene.js";
import { shapesOf } from "./shapes.js";
import { paintShape } from "./symbols.js";
import { boxOf, distance, fit, isInView, paintGrid, placeText, toScreen, view, zoom } from "./view.js";

/** A line with more points shows its handles only while it is selected. */
const MANY = 30;
const APART = 9;

/** `grips` are the handles in sight, each with its `shape`, `id` and `pixel`. `held` is the id of one. */
export const board = { shapes: [], grips: [], selected: null, held: null };
let isDue = false;
let needsFit = true;
let [lastGround, lastResult, wasDragged] = ["", null, false];

export const isSelected = (shape) => idOf(shape.owner) === idOf(board.selected);

export function repaint() {
  if (!isDue) requestAnimationFrame(paint);
  isDue = true;
}

/** Handles between the points, which add one when they are dragged. */
function midpoints(shape) {
  const ends = shape.isClosed ? [...shape.points.slice(1), shape.points[0]] : shape.points.slice(1);
  return ends.flatMap((end, i) => {
    const at = end.map((value, axis) => (value + shape.points[i][axis]) / 2);
    const isLong = distance(toScreen(end), toScreen(at)) > 2 * APART;
    return isLong
      ? [{ at, name: `new point ${i + 2}`, isNew: true, move: (to) => shape.insert(i + 1, to) }]
      : [];
  });
}

function gripsOf(shape) {
  const isChosen = isSelected(shape);
  const handles = [
    ...(isChosen || shape.handles.length <= MANY ? shape.handles : []),
    ...(isChosen && shape.insert ? midpoints(shape) : []),
  ];
  let last = null;
  return handles
    .map((handle) => ({ ...handle, shape, id: `${shape.id} ${handle.name}`, pixel: toScreen(handle.at) }))
    .filter(({ id, pixel }) => {
      const isClear = handles.length <= MANY || !last || distance(pixel, last) > APART;
      if (isInView(pixel) && isClear) last = pixel;
      return (isInView(pixel) && isClear) || id === board.held || id === document.activeElement.dataset?.grip;
    });
}

/** Elements are kept from one frame to the next, so that one of them can keep the focus. */
function paintGrips() {
  const layer = byId("handles");
  const kept = new Map([...layer.children].map((element) => [element.dataset.grip, element]));
  const wanted = new Set(board.grips.map(({ id }) => id));
  for (const [id, element] of kept) if (!wanted.has(id)) element.remove();
  board.grips.forEach((grip, index) => {
    const element =
      kept.get(grip.id) ??
      svg(
        "g",
        { "data-grip": grip.id, role: "button" },
        svg("circle", { r: 11, class: "reach" }),
        svg("circle", { r: 4.5, class: "dot" }),
      );
    const isFirst = grip.shape !== board.grips[index - 1]?.shape;
    element.setAttribute("transform", `translate(${grip.pixel})`);
    element.setAttribute(
      "class",
      `handle ${grip.shape.role} ${grip.isNew ? "new" : ""} ${isSelected(grip.shape) ? "selected" : ""}`,
    );
    element.setAttribute("aria-label", `${grip.shape.title}, ${grip.name}, at ${placeText(grip.at)}`);
    element.setAttribute("tabindex", !grip.isNew && (isFirst || isSelected(grip.shape)) ? 0 : -1);
    if (layer.children[index] !== element) layer.insertBefore(element, layer.children[index] ?? null);
  });
}

function readout() {
  const grip = board.grips.find(({ id }) => id === board.held);
  if (!grip) return null;
  const text = [placeText(grip.at), grip.describe?.()].filter(Boolean).join(", ");
  return svg("text", { x: grip.pixel[0], y: grip.pixel[1] - 18, class: "readout" }, text);
}

function paint() {
  isDue = false;
  if (!view.width) return;
  const tables = shownTables();
  board.shapes = tables ? shapesOf(tables) : [];
  if (needsFit && (!drawn.isBehind || answer.phase === "error")) showFace();
  board.grips = board.shapes.flatMap(gripsOf);
  paintGrid();
  paintModel(drawn);
  paintMechanism(answer, drawn);
  fill(
    byId("shapes"),
    board.shapes.map((shape) => paintShape(shape, isSelected(shape), drawn.model?.ground)),
    readout(),
  );
  paintGrips();
  byId("drawing").dispatchEvent(new Event("painted"));
}

const outline = ({ ground, base }) => [...ground, [ground[0][0], base]];

function show(points) {
  if (points.length) fit(points);
  needsFit = false;
  repaint();
}

function showAll() {
  show([...(drawn.model ? outline(drawn.model) : []), ...board.shapes.flatMap((shape) => shape.points)]);
}

/** The face with room around it, within the model; and the mechanism, once that is known. */
export function showFace() {
  if (!drawn.model || drawn.isStale || drawn.model.toe[1] === drawn.model.crest[1]) return showAll();
  const { toe, crest, scale, direction } = drawn.model;
  const [low, high] = boxOf(outline(drawn.model));
  const around = [
    [toe[0] + 0.6 * direction * scale, toe[1] - 0.5 * scale],
    [crest[0] - direction * scale, crest[1]],
  ];
  const within = around.map((point) =>
    point.map((value, axis) => Math.min(Math.max(value, low[axis]), high[axis])),
  );
  show([...within, [crest[0], crest[1] + 0.15 * scale], ...(answer.result?.mechanism.surface ?? [])]);
}

new ResizeObserver(([{ contentRect }]) => {
  if (view.width && contentRect.width) view.scale *= contentRect.width / view.width;
  if (contentRect.width) Object.assign(view, { width: contentRect.width, height: contentRect.height });
  repaint();
}).observe(byId("paper"));

byId("zoom-in").onclick = () => (zoom(1.4), repaint());
byId("zoom-out").onclick = () => (zoom(1 / 1.4), repaint());
byId("zoom-face").onclick = showFace;
byId("zoom-all").onclick = showAll;

/** The view follows ground that is typed or imported, and a mechanism that leaves it, until the user moves it. */
function follow() {
  const { model } = drawn;
  if (!model || drawn.isBehind) return;
  const ground = JSON.stringify([model.toe, model.crest]);
  const isOut = (point) => !isInView(toScreen(point));
  const isMoved =
    ground !== lastGround && !wasDragged && (view.isFitted || [model.toe, model.crest].every(isOut));
  const overflows =
    view.isFitted && answer.result !== lastResult && answer.result?.mechanism.surface.some(isOut);
  if ((isMoved || overflows) && !file.drag.length && !board.held && !byId("drawing").matches(".sketching"))
    needsFit = true;
  [lastGround, lastResult, wasDragged] = [ground, answer.result, file.drag.length > 0];
}

on("opened", () => ((needsFit = true), (board.selected = null)));
on("imported", () => (needsFit = true));
on("answer", follow);
on("dragged", () => (wasDragged = true));
on("selected", (path) => (board.selected = path));
on("opened changed dragged model answer selected", repaint);
