// What the boost and buck modules export alike.
export { addCell, addOcvPoint, addRcPair, addToTable } from "../cell/parts";
export { fence, setDeadline, time_s } from "../clock";
export { addSensor, heat, openSensor, setBoard, soc, surface_degC, widenCode } from "./parts";
