import { setUpKey } from "./api.js";
import { setUpRecent, showRecent } from "./lists/recent.js";
import { setUpStations, showStations } from "./lists/stations.js";
import { showPriors } from "./start/priors.js";
import { resumeStart, setUpStart } from "./start/start.js";
import { showAddress } from "./views/stage.js";

function showLists(): void {
  showRecent();
  showStations();
  showPriors();
}

setUpStart();
setUpRecent();
setUpStations();
setUpKey(() => {
  showAddress(showLists, true);
  resumeStart();
});
addEventListener("hashchange", () => showAddress(showLists));
showAddress(showLists, true);
