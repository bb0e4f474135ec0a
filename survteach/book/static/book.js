// A phone has no pointer to rest on a number, so a tap shows the same explanation.
const note = document.createElement("div");
note.className = "explanation";
note.setAttribute("role", "status");
document.body.append(note);

function explain(cell) {
  document.querySelector(".chosen")?.classList.remove("chosen");
  note.textContent = cell?.title ?? "";
  if (!cell) return;
  cell.classList.add("chosen");
  note.classList.toggle("above", cell.getBoundingClientRect().top > innerHeight / 2);
}

document.querySelector("main").addEventListener("click", (event) => {
  explain(event.target.closest(".output [title]:not(.chosen)"));
});
note.addEventListener("click", () => explain(null));
addEventListener("keydown", (event) => event.key === "Escape" && explain(null));
