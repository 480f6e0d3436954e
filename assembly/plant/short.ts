/** Of a load that is shorted. */
export const SHORT_OHM = 0.01;
