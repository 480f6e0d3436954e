export { runBoostCalibration as runCalibration } from "../boost/calibrate.ts";
