#pragma once

/* The main function of the plug-in that works through a job. */
int worker_main(int argc, char **argv);
