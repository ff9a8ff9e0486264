// Says so if the browser is too old for the page. It uses nothing that such a browser would lack.

if (typeof CSS === "undefined" || !CSS.supports("color", "light-dark(red, blue)")) {
  document.body.textContent = "The studio needs a browser from 2024 or later: Chrome or Edge 123, Firefox 120, or Safari 17.5.";
}
