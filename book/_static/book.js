// What the theme leaves undone. Every page can be read without this.

// A table that hides columns says so. Its width is known only once its fold has been opened.
function markScrollingTables() {
  const observer = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      const scrolls = target.scrollWidth > target.clientWidth + 1;
      target.classList.toggle("scrolls", scrolls);
      if (scrolls) target.tabIndex = 0;
    }
  });
  document.querySelectorAll(".pst-scrollable-table-container").forEach((box) => observer.observe(box));
}

// On a phone, the drawer of contents would stay open over the section that was chosen.
function closeDrawerOnChoice() {
  document.addEventListener("click", (event) => event.target.closest("dialog a[href^='#']")?.closest("dialog").close());
}

// Sphinx leaves numbers out of a search, so "lesson 7" would find every lesson alike.
function putTitlesFirst() {
  if (typeof Search === "undefined" || !Search._performSearch) return;
  const search = Search._performSearch;
  const words = (text) => ` ${text.toLowerCase().match(/[\p{L}\d]+/gu)?.join(" ")} `;
  Search._performSearch = (query, ...rest) => {
    const isNamed = ([, title, anchor]) => !anchor && words(title).includes(words(query));
    // The last result is shown first.
    return search(query, ...rest).sort((one, other) => isNamed(one) - isNamed(other));
  };
}

// Paper has no clicks, so a report prints with its tables open.
function openTablesForPrint() {
  let opened = [];
  addEventListener("beforeprint", () => {
    opened = [...document.querySelectorAll("details.evidence:not([open])")];
    opened.forEach((table) => (table.open = true));
  });
  addEventListener("afterprint", () => opened.forEach((table) => (table.open = false)));
}

// The dark theme's pale letters cannot be read on paper.
function printInLight() {
  const page = document.documentElement.dataset;
  let chosen;
  addEventListener("beforeprint", () => ([chosen, page.theme] = [page.theme, "light"]));
  addEventListener("afterprint", () => (page.theme = chosen));
}

document.addEventListener("DOMContentLoaded", () => {
  markScrollingTables();
  closeDrawerOnChoice();
  putTitlesFirst();
  openTablesForPrint();
  printInLight();
});
