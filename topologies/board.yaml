# An LED, a button and an MPU-6050 motion sensor, wired as on a Raspberry Pi.
name: Board
include: [./core.yaml, ./params.yaml]
components:
  - ../deployments/board/bench.ts
  - ../deployments/board/blinker.ts
  - ../deployments/board/button.ts
  - ../deployments/board/imu.ts

instances:
  timer: { type: Svc.Timer, baseId: 0x10000000, config: { hz: 10 } }
  blinker: { type: Board.Blinker, baseId: 0x10001000 }
  button: { type: Board.Button, baseId: 0x10002000 }
  imu: { type: Board.Imu, baseId: 0x10003000 }

  ledPin:
    type: Drv.LinuxGpioDriver
    baseId: 0x10010000
    config: { chip: /dev/gpiochip0, line: GPIO17, mode: output }
  buttonPin: # a press joins the line to ground
    type: Drv.LinuxGpioDriver
    baseId: 0x10011000
    config: { chip: /dev/gpiochip0, line: GPIO27, mode: falling, bias: pull-up, debounceMs: 20 }
  i2c:
    type: Drv.LinuxI2cDriver
    baseId: 0x10012000
    config: { device: /dev/i2c-1 }

  bench: # plays the sensor and presses the button, where the drivers are simulated
    type: Board.Bench
    baseId: 0x10020000
    config: { chip: /dev/gpiochip0, button: GPIO27, bus: /dev/i2c-1 }

connections:
  - timer.tick -> blinker.run
  - timer.tick -> imu.run
  - blinker.led -> ledPin.gpioWriteRequest
  - buttonPin.gpioInterrupt -> button.interrupt
  - button.pressed -> blinker.toggle
  - imu.write -> i2c.writeRequest
  - imu.writeRead -> i2c.writeReadRequest
