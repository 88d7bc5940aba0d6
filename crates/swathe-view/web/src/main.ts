/** Puts the parts of the page together. */

import { showContacts } from "./contacts/panel";
import { showSlice } from "./editing/slice";
import { showMotion } from "./file/motion";
import { showRecords } from "./file/records";
import { showSummary } from "./file/summary";
import { buildFrame } from "./frame";
import { showHistory } from "./history";
import { listenToKeys } from "./keys";
import { showLines } from "./lines";
import { showMap } from "./map/map";
import { showStatus } from "./status";
import { followSurvey } from "./survey";
import { showWaterfall } from "./waterfall/waterfall";

followSurvey();
buildFrame();
showLines();
showStatus();
showWaterfall();
showMap();
showContacts();
showSlice();
showHistory();
showSummary();
showMotion();
showRecords();
listenToKeys();
