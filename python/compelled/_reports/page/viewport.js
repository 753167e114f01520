// Pan and zoom, by mouse, touch and keys. Only the SVG's viewBox changes, so the picture stays sharp.

// Pixels for each unit of the picture: names are comfortable at the first, and can just be read at the second.
const COMFORTABLE = 1.25;
const LEGIBLE = 0.8;
const LARGEST = 5;
const ZOOM_STEP = 1.5;
const KEY_STEP = 60;
// A pointer that moves fewer pixels than this is clicking, not dragging.
const SLACK = 5;

class Viewport {
  constructor(canvas) {
    this.canvas = canvas;
    this.svg = canvas.querySelector("svg");
    const { width, height } = this.svg.viewBox.baseVal;
    this.size = { width, height };
    this.pointers = new Map();
    // Whether the last press was a drag, whose click must choose nothing.
    this.dragged = false;
    canvas.style.setProperty("--width", `${width * COMFORTABLE}px`);
    this.resize();
    this.listen();
  }

  get fitting() {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.min(clientWidth / this.size.width, clientHeight / this.size.height, COMFORTABLE);
  }

  resize() {
    if (!this.canvas.clientWidth) return; // The window is hidden.
    const scale = Math.min(this.canvas.clientWidth / this.size.width, COMFORTABLE);
    // A picture that must be enlarged to be read gets all the room there is.
    this.canvas.style.setProperty("--height", scale < LEGIBLE / 2 ? "100vh" : `${this.size.height * scale}px`);
    if (this.enlarged) this.show(this.x, this.y, this.scale);
    else this.fit();
  }

  fit() {
    this.show(this.size.width / 2, this.size.height / 2, this.fitting);
  }

  // Puts the point (x, y) in the middle, as far as the picture's borders allow.
  show(x, y, scale) {
    this.scale = clamp(scale, this.fitting, LARGEST);
    this.enlarged = this.scale > this.fitting;
    const width = this.canvas.clientWidth / this.scale;
    const height = this.canvas.clientHeight / this.scale;
    const within = (at, seen, all) => (seen >= all ? all / 2 : clamp(at, seen / 2, all - seen / 2));
    this.x = within(x, width, this.size.width);
    this.y = within(y, height, this.size.height);
    this.svg.setAttribute("viewBox", `${this.x - width / 2} ${this.y - height / 2} ${width} ${height}`);
    this.canvas.classList.toggle("enlarged", this.enlarged);
  }

  pan(right, down) {
    this.show(this.x + right / this.scale, this.y + down / this.scale, this.scale);
  }

  // The point under `pointer` stays where it is.
  zoom(factor, pointer) {
    const scale = clamp(this.scale * factor, this.fitting, LARGEST);
    const fixed = pointer ? this.pointAt(pointer.clientX, pointer.clientY) : this;
    const ratio = this.scale / scale;
    this.show(fixed.x + (this.x - fixed.x) * ratio, fixed.y + (this.y - fixed.y) * ratio, scale);
  }

  pointAt(clientX, clientY) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  // Brings a shape into view at a size that can be read, unless it is so already.
  reveal(shape) {
    const box = shape.getBoundingClientRect();
    const frame = this.canvas.getBoundingClientRect();
    const inside =
      box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
    if (inside && this.scale >= LEGIBLE * 0.75) return;
    const middle = this.pointAt(box.left + box.width / 2, box.top + box.height / 2);
    const room = 0.7 * this.scale * Math.min(frame.width / box.width, frame.height / box.height);
    this.show(middle.x, middle.y, Math.min(Math.max(this.scale, LEGIBLE), room));
  }

  listen() {
    const { canvas } = this;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.pointers.set(event.pointerId, event);
      this.dragged = false;
    });
    addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, (event) => this.pointers.delete(event.pointerId));
    }
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.key(event));
    addEventListener("resize", () => this.resize());
    addEventListener("beforeprint", () => {
      this.svg.setAttribute("viewBox", `0 0 ${this.size.width} ${this.size.height}`);
    });
    addEventListener("afterprint", () => this.resize());
  }

  drag(event) {
    const last = this.pointers.get(event.pointerId);
    if (!last || (!this.dragged && distance(last, event) < SLACK)) return;
    this.dragged = true;
    this.pointers.set(event.pointerId, event);
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (other) this.zoom(distance(other, event) / (distance(other, last) || 1), other);
    else this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
  }

  // A plain wheel is left to scroll the page. A pinch on a touchpad arrives with ctrlKey.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoom(ZOOM_STEP ** clamp(-event.deltaY / 40, -1, 1), event);
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.pan(-KEY_STEP, 0),
      ArrowRight: () => this.pan(KEY_STEP, 0),
      ArrowUp: () => this.pan(0, -KEY_STEP),
      ArrowDown: () => this.pan(0, KEY_STEP),
      "+": () => this.zoom(ZOOM_STEP),
      "=": () => this.zoom(ZOOM_STEP),
      "-": () => this.zoom(1 / ZOOM_STEP),
      0: () => this.fit(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

function distance(a, b) {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}
