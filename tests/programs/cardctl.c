// SPDX-License-Identifier: GPL-2.0
/* Sends one command to a card model and prints the answer. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../selftests/lib/card.h"

static const char usage[] =
	"usage: cardctl [-c CARD] COMMAND\n"
	"  wait FIELDS                   return after that many fields\n"
	"  step FIELDS [LINE]            run that far, and pause until the next wait or step\n"
	"  stats [NAME]                  all statistics as NAME=VALUE, or one value\n"
	"  clear                         zero the statistics and the log of writes\n"
	"  reset                         clear, and undo the commands from here to fault\n"
	"  still FRAME|off               freeze the test card\n"
	"  signal INPUT|all KIND         on off worn-tape no-station free-running\n"
	"                                240p|288p [odd|even|alternate]\n"
	"  standard INPUT|all NAME       pal ntsc secam pal-nc pal-m pal-n ntsc-jp pal-60\n"
	"  subtitle WORD...|off          the text of teletext page 888 and of the caption\n"
	"  wss ASPECT|off                4:3 14:9 16:9 16:9-letterbox and more\n"
	"  relock FIELDS                 how long the decoder takes to lock\n"
	"  latency LINES|field           how late the interrupt handler is\n"
	"  prefetch on|off               keep eight dwords of instructions fetched\n"
	"  gap LINES                     from the picture's end to the field's, 2 to 8\n"
	"  latch field|line              when the scaler's registers take effect\n"
	"  bus NAME [KEY=VALUE...]       ideal pci pcie busy; rate, peer in MB/s;\n"
	"                                fetch, stall, period in ns\n"
	"  guard off|video|all [AREA...] count writes outside the areas as stray\n"
	"  allow AREA...                 AREA is video|bus|physical:START:BYTES[:ROWS:PITCH]\n"
	"  fault NAME FIELDS|forever [every N]\n"
	"  heal [FIELDS]                 end faults and restore signals; stall after FIELDS\n"
	"  lenient on|off                make the default latency 0, as bttv needs\n"
	"  registers [OFFSET...]         print OFFSET=VALUE, in hexadecimal\n"
	"  writes                        take the log of register writes\n"
	"  lose-registers                as in a suspend\n"
	"  board NAME                    become another board\n"
	"  source                        print the number of the source at the decoder\n"
	"  expect-quiet-end              fail the run if it ends with DMA or interrupts on\n"
	"  heard                         print the output's tone in Hz, or silence or hiss\n"
	"  radio                         print the FM frequency in kHz, or off\n"
	"  key tap|down|brief CODE       press a key of the remote control\n"
	"  key up                        let it go\n"
	"  sound REGISTER                print a register of the sound processor's DSP\n"
	"  tuner                         print the picture carrier in kHz\n";

int main(int argc, char **argv)
{
	char *command = NULL, *reply;
	int card = 0, option;
	size_t size;
	FILE *words;

	while ((option = getopt(argc, argv, "+c:")) == 'c')
		card = atoi(optarg);
	if (option != -1 || optind == argc) {
		fputs(usage, stderr);
		return 2;
	}

	words = open_memstream(&command, &size);
	if (!words)
		return 1;
	for (int i = optind; i < argc; i++)
		fprintf(words, "%s%s", i > optind ? " " : "", argv[i]);
	if (fclose(words) || card_command(card, &reply, "%s", command))
		return 1;
	if (*reply)
		puts(reply);
	return 0;
}
