/* Typing and pasting into the table, and pasting a matrix in place of a file. */
(() => {
  function enter(data, column, text) {
    const value = { row: Number(data.id), column: Number(column.getColId().slice(1)) || 0, text };
    netphase.enter({ name: "cells", value });
  }

  // dash-ag-grid looks up the functions that layouts/tables.py names here.
  window.dashAgGridFunctions = {
    briefly: (value) => (typeof value === "number" ? netphase.briefly(value) : value),
    inFull: (value) => (String(value).length > 6 ? String(value) : null),
    enterCell({ data, column, newValue, oldValue }) {
      if (String(newValue ?? "") !== String(oldValue ?? "")) enter(data, column, String(newValue ?? ""));
      return false; // the server says what the cell holds now
    },
  };

  netphase.listen("paste", "#grid", (_, event) => {
    const text = event.clipboardData.getData("text/plain");
    if (event.target.matches("input") && !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    const grid = dash_ag_grid.getApi("grid");
    const cell = grid.getFocusedCell();
    grid.stopEditing(true);
    if (cell) enter(grid.getDisplayedRowAtIndex(cell.rowIndex).data, cell.column, text);
  });

  document.addEventListener("paste", ({ target, clipboardData }) => {
    if (!document.getElementById("upload-sheet") || target.matches("input, textarea")) return;
    const pasted = new DataTransfer();
    const files = clipboardData.files.length ? clipboardData.files : [new File([clipboardData.getData("text/plain")], "pasted.txt")];
    for (const file of files) pasted.items.add(file);
    const input = document.querySelector("#file input");
    input.files = pasted.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
})();
