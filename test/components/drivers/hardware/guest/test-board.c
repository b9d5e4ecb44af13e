// A board for the hardware tests: /dev/gpiochip0, /dev/i2c-1, /dev/spidev0.0 and /dev/spidev0.1.
// A test acts on it by writing a command to the parameter `control`, and reads that parameter to see its state.

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/i2c.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

static struct platform_device *board;
static bool plugged;
/* While it is not 0, every operation fails with this errno. */
static int fault;

/* GPIO */

#define LINES 32
#define LINE_WITHOUT_INTERRUPT 29
#define FLOATING -1

static struct line {
	bool is_output, output, pulled_up, level, interrupts;
	int driven;
	unsigned int trigger;
	struct gpio_desc *held;
} lines[LINES];
static const char *names[LINES];
static int first_irq;

static void settle(unsigned int offset)
{
	struct line *line = &lines[offset];
	bool level = line->pulled_up;

	if (line->is_output)
		level = line->output;
	else if (line->driven != FLOATING)
		level = line->driven;
	if (level == line->level)
		return;
	line->level = level;
	if (line->interrupts && (line->trigger & (level ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))) {
		generic_handle_irq_safe(first_irq + offset);
		/* So that no two edges merge, however slow the machine is. */
		synchronize_irq(first_irq + offset);
	}
}

static int line_get(struct gpio_chip *chip, unsigned int offset)
{
	if (!plugged)
		return -ENODEV;
	return fault ? -fault : lines[offset].level;
}

static void line_set(struct gpio_chip *chip, unsigned int offset, int value)
{
	lines[offset].output = value;
	settle(offset);
}

static int line_input(struct gpio_chip *chip, unsigned int offset)
{
	lines[offset].is_output = false;
	settle(offset);
	return 0;
}

static int line_output(struct gpio_chip *chip, unsigned int offset, int value)
{
	lines[offset].is_output = true;
	line_set(chip, offset, value);
	return 0;
}

static void line_free(struct gpio_chip *chip, unsigned int offset)
{
	lines[offset].pulled_up = false;
	line_input(chip, offset);
}

/* It leaves debouncing to the kernel, as a Raspberry Pi does. */
static int line_configure(struct gpio_chip *chip, unsigned int offset, unsigned long config)
{
	enum pin_config_param setting = pinconf_to_config_param(config);

	if (setting != PIN_CONFIG_BIAS_PULL_UP && setting != PIN_CONFIG_BIAS_PULL_DOWN)
		return -ENOTSUPP;
	lines[offset].pulled_up = setting == PIN_CONFIG_BIAS_PULL_UP;
	settle(offset);
	return 0;
}

static int line_irq(struct gpio_chip *chip, unsigned int offset)
{
	return offset == LINE_WITHOUT_INTERRUPT ? -ENXIO : first_irq + offset;
}

static unsigned int interrupt_start(struct irq_data *data)
{
	lines[data->irq - first_irq].interrupts = true;
	return 0;
}

static void interrupt_end(struct irq_data *data)
{
	lines[data->irq - first_irq].interrupts = false;
}

static int interrupt_type(struct irq_data *data, unsigned int type)
{
	lines[data->irq - first_irq].trigger = type;
	return 0;
}

static struct irq_chip interrupts = {
	.name = "test-board",
	.irq_startup = interrupt_start,
	.irq_shutdown = interrupt_end,
	.irq_set_type = interrupt_type,
};

static struct gpio_chip chip;

static int add_gpio(void)
{
	int offset;

	for (offset = 0; offset < LINES; offset++)
		lines[offset] = (struct line){ .driven = FLOATING };
	chip = (struct gpio_chip){
		.label = "test-board",
		.base = -1,
		.ngpio = LINES,
		.names = names,
		.can_sleep = true,
		.get = line_get,
		.set = line_set,
		.free = line_free,
		.direction_input = line_input,
		.direction_output = line_output,
		.set_config = line_configure,
		.to_irq = line_irq,
	};
	return gpiochip_add_data(&chip, NULL);
}

/* I2C */

#define CLAIMED_ADDRESS 0x20
#define REGISTERS_ADDRESS 0x68

static u8 registers[256];
static u8 selected;
static int messages_in_last_transfer;
/* While it is set, a transfer that has begun does not end. */
static bool stalled;

static int i2c_run(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct i2c_msg *message;
	int index;

	if (!plugged)
		return -ENODEV;
	if (fault)
		return -fault;
	while (READ_ONCE(stalled))
		msleep(5);
	messages_in_last_transfer = count;
	for (message = messages; message < messages + count; message++) {
		if (message->addr != REGISTERS_ADDRESS)
			return -ENXIO;
		for (index = 0; index < message->len; index++) {
			if (message->flags & I2C_M_RD)
				message->buf[index] = registers[selected++];
			else if (index == 0)
				selected = message->buf[0];
			else
				registers[selected++] = message->buf[index];
		}
		/* A gap in which another transfer would slip in, if it could. */
		usleep_range(200, 400);
	}
	return count;
}

static u32 i2c_functions(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm algorithm = { .master_xfer = i2c_run, .functionality = i2c_functions };
static struct i2c_adapter adapter;

static int add_i2c(void)
{
	adapter = (struct i2c_adapter){ .name = "test-board", .algo = &algorithm, .nr = 1 };
	return i2c_add_numbered_adapter(&adapter) ?: PTR_ERR_OR_ZERO(i2c_new_dummy_device(&adapter, CLAIMED_ADDRESS));
}

/* SPI */

static struct spi_controller *controller;
static unsigned int last_hz, last_mode;

/* Answers each byte with its complement, so that an answer cannot be mistaken for what was sent. */
static int spi_run(struct spi_controller *controller, struct spi_device *device, struct spi_transfer *transfer)
{
	unsigned int index;

	if (fault)
		return -fault;
	last_hz = transfer->speed_hz;
	last_mode = device->mode & SPI_MODE_X_MASK;
	for (index = 0; index < transfer->len; index++)
		((u8 *)transfer->rx_buf)[index] = ~((const u8 *)transfer->tx_buf)[index];
	return 0;
}

/* The second chip select knows only mode 0. */
static int spi_configure(struct spi_device *device)
{
	return device->chip_select == 1 && (device->mode & SPI_MODE_X_MASK) ? -EINVAL : 0;
}

static int add_spi(void)
{
	/* One of the few names that spidev binds to. */
	struct spi_board_info device = { .modalias = "dh2228fv", .max_speed_hz = 50000000 };
	int error;

	controller = spi_alloc_master(&board->dev, 0);
	if (!controller)
		return -ENOMEM;
	controller->bus_num = 0;
	controller->num_chipselect = 2;
	controller->mode_bits = SPI_CPOL | SPI_CPHA;
	controller->setup = spi_configure;
	controller->transfer_one = spi_run;
	error = spi_register_controller(controller);
	for (; !error && device.chip_select < 2; device.chip_select++)
		error = spi_new_device(controller, &device) ? 0 : -ENODEV;
	return error;
}

/* The whole board */

/* This waits for the devices' users to close them, so it runs apart from the command. */
static void remove_devices(struct work_struct *work)
{
	int offset;

	spi_unregister_controller(controller);
	/* Linux 6.1 never frees a chip that is removed with a line in use, and then crashes when another is added. */
	for (offset = 0; offset < LINES; offset++) {
		while (gpiochip_is_requested(&chip, offset))
			msleep(5);
	}
	gpiochip_remove(&chip);
	i2c_del_adapter(&adapter);
}
static DECLARE_WORK(removal, remove_devices);

static int plug(void)
{
	flush_work(&removal);
	plugged = true;
	return add_gpio() ?: add_i2c() ?: add_spi();
}

static int control(const char *command, const struct kernel_param *parameter)
{
	unsigned char offset;
	int value;

	if (sscanf(command, "drive %hhu %d", &offset, &value) == 2 && offset < LINES) {
		lines[offset].driven = value;
		settle(offset);
	} else if (sscanf(command, "hold %hhu", &offset) == 1 && offset < LINES) {
		lines[offset].held = gpiochip_request_own_desc(&chip, offset, "heartbeat", GPIO_ACTIVE_HIGH, GPIOD_IN);
		return PTR_ERR_OR_ZERO(lines[offset].held);
	} else if (sscanf(command, "free %hhu", &offset) == 1 && offset < LINES) {
		gpiochip_free_own_desc(lines[offset].held);
	} else if (sscanf(command, "register %hhu %d", &offset, &value) == 2) {
		registers[offset] = value;
	} else if (sscanf(command, "fault %d", &value) == 1) {
		fault = value;
	} else if (sscanf(command, "stall %d", &value) == 1) {
		WRITE_ONCE(stalled, value);
	} else if (sysfs_streq(command, "unplug")) {
		if (plugged) {
			plugged = false;
			schedule_work(&removal);
		}
	} else if (sysfs_streq(command, "tear-out-chip")) {
		gpiochip_remove(&chip);
	} else if (sysfs_streq(command, "plug")) {
		return plugged ? 0 : plug();
	} else {
		return -EINVAL;
	}
	return 0;
}

static int state(char *text, const struct kernel_param *parameter)
{
	char levels[LINES + 1] = "";
	int offset;

	for (offset = 0; offset < LINES; offset++)
		levels[offset] = lines[offset].level ? '1' : '0';
	return sprintf(text, "{\"levels\":\"%s\",\"messages\":%d,\"hz\":%u,\"mode\":%u}", levels,
		       messages_in_last_transfer, last_hz, last_mode);
}

static const struct kernel_param_ops control_ops = { .set = control, .get = state };
module_param_cb(control, &control_ops, NULL, 0600);

static int __init start(void)
{
	int offset;

	board = platform_device_register_simple("test-board", -1, NULL, 0);
	if (IS_ERR(board))
		return PTR_ERR(board);
	first_irq = irq_alloc_descs(-1, 0, LINES, NUMA_NO_NODE);
	if (first_irq < 0)
		return first_irq;
	for (offset = 0; offset < LINES; offset++) {
		/* The last two share a name. */
		names[offset] = offset < LINES - 2 ? kasprintf(GFP_KERNEL, "GPIO%d", offset) : "NC";
		irq_set_chip_and_handler(first_irq + offset, &interrupts, handle_simple_irq);
		irq_clear_status_flags(first_irq + offset, IRQ_NOREQUEST);
	}
	return plug();
}
module_init(start);

/* The kernel keeps its GPIO, I2C and SPI functions from modules that do not say this. */
MODULE_LICENSE("GPL");
