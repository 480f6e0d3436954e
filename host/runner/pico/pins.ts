// The pins that every rig has, and what a pin's multiplexer can select.
export const [DISCONNECT_PIN, REFERENCE_PIN] = [3, 4];
export const [FUNCTION_SPI, FUNCTION_UART, FUNCTION_I2C, FUNCTION_PWM] = [1, 2, 3, 4];
