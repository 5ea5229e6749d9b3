// Pan by dragging, and zoom with the buttons or with Ctrl and the wheel.
for (const view of document.querySelectorAll(".view.large")) {
  const svg = view.querySelector("svg");
  const zoom = (factor, x = view.clientWidth / 2, y = view.clientHeight / 2) => {
    const width = svg.getBoundingClientRect().width;
    const scale = Math.min(Math.max(width * factor, 200), 40000) / width;
    const left = (view.scrollLeft + x) * scale - x;
    const top = (view.scrollTop + y) * scale - y;
    view.classList.add("zoomed");
    svg.style.width = `${width * scale}px`;
    view.scrollTo(left, top);
  };
  for (const button of view.parentElement.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      const fit = view.clientWidth / svg.getBoundingClientRect().width;
      zoom(button.dataset.zoom === "fit" ? fit : Number(button.dataset.zoom));
    });
  }
  view.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const box = view.getBoundingClientRect();
    zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, event.clientX - box.left, event.clientY - box.top);
  }, { passive: false });
  view.addEventListener("pointermove", (event) => {
    if (event.buttons === 1 && event.pointerType === "mouse") view.scrollBy(-event.movementX, -event.movementY);
  });
}
