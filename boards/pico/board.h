// What the parts of the Pico firmware know of each other. docs/pico-firmware.md follows a frame through them.
#pragma once
#include "kernel-image.h"
#include "rp2040.h"

#define CLOCK_HZ 200000000
#define CRYSTAL_MHZ 12
#define PERIPHERAL_HZ 48000000

/** Pins that every wiring has. High closes the disconnect. */
#define TX_PIN 0
#define RX_PIN 1
#define DISCONNECT_PIN 3
/** High selects the reference. */
#define REFERENCE_PIN 4
/** A switch to ground that opens when hot, so that a broken wire is an alarm too. */
#define THERMAL_PIN 5

/** The I/O of one Wiring. To add one, write its driver and list it in frame.c. */
struct driver {
  /** Whether it can do this. It touches nothing. */
  bool (*supports)(uint32_t frame_cycles, uint32_t inputs, uint32_t outputs);
  /** Sets its pins up, outputs off, and starts a pacer. The PWM block is fresh from reset. */
  void (*start)(uint32_t frame_cycles, uint32_t inputs, bool reference);
  /** Lets the outputs act, or turns them off at once. */
  void (*enable)(bool on);
  /** Before `control`: fetches any codes that the pacer does not bring. False for a tick of the pacer between frames. */
  bool (*begin_frame)(void);
  /** After `control`: passes `io.outputs` on. True if they came too late for the next frame. */
  bool (*end_frame)(void);
  /** Any of these pins being high is the alarm. */
  uint32_t alarm_pins;
};

extern const struct driver boost_driver, buck_driver, linear_driver;

/** What the supervisor reads and writes in a frame. */
extern struct io {
  uint32_t alarm_pins;
  void (*step_kernel)(void);
  uint32_t outputs[MAX_OUTPUTS];
  volatile uint32_t codes[MAX_INPUTS];
} io;

// pacer.c: what raises the frame's interrupt.
#define SAMPLE_SPACING_CYCLES 500
#define MAX_SAMPLE_SLOTS 32
/** Frames from a timer alone. The length is a multiple of 200 cycles, up to 4 ms. */
void pace_by_timer(uint32_t frame_cycles);
/** Starts the PWM `slices` together with conversions of ADC inputs 0 up into `io.codes`; the last begins a frame. */
void pace_by_adc(uint32_t frame_cycles, uint32_t inputs, uint32_t slices);
/** Powers the ADC up, with its codes going to its FIFO. */
void start_adc(void);
void stop_pacer(void);
void acknowledge_frame(void);
bool is_frame_due(void);

// frame.c
void start_frames(void);
bool set_up_wiring(uint32_t wiring, uint32_t frame_cycles, uint32_t inputs, uint32_t outputs, bool reference);
uint32_t supported_wirings(void);
__attribute__((cold)) void connect(bool closed);
void frame_handler(void);
void systick_handler(void);
_Noreturn void abandon_step(uint32_t fault, uint32_t code);

// kernel-slot.c
void load_kernel_from_flash(void);
bool begin_image(uint32_t bytes);
bool install_image(uint32_t bytes);
uint32_t *image_word(uint32_t offset);
uint32_t kernel_hash_word(uint32_t index);
bool is_kernel_code(uintptr_t address);
bool request_kernel_start(void);
/** True from that request until the kernel's top level has run. */
extern volatile bool kernel_starting;
void start_kernel(void);

// firmware.c: the exports of assembly/firmware/main.ts.
void firmware_boot(uint32_t cause, const uint32_t id[2]);
/** Starts SysTick again, and returns the cycles that it took. */
uint32_t firmware_control(void);
void firmware_record(void);
void firmware_frame_ended(uint32_t control_cycles, bool late);
void firmware_abandon_kernel(uint32_t fault, uint32_t code);
void firmware_receive(uint8_t byte);
bool firmware_has_output(void);
int32_t firmware_transmit(void);

// serial.c
void start_serial(void);
void serve_serial(void);

// watchdog.c
/** True if it had reset the board. */
bool start_watchdog(void);
void feed_watchdog(void);
extern volatile bool link_alive;
_Noreturn void panic(void);

// main.c
_Noreturn void run_board(void);

static inline void make_output(uint32_t pin) {
  SIO_GPIO_OE_SET = 1u << pin;
  IO_BANK0_GPIO0_CTRL(pin) = FUNCSEL_SIO;
}

static inline void set_pin(uint32_t pin, bool high) {
  if (high) SIO_GPIO_OUT_SET = 1u << pin;
  else SIO_GPIO_OUT_CLR = 1u << pin;
}

static inline void start_fixture_pins(bool reference) {
  set_pin(REFERENCE_PIN, reference);
  make_output(REFERENCE_PIN);
  PADS_BANK0_GPIO0(THERMAL_PIN) = PAD_PULLED_UP;
}
