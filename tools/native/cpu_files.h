/* The kernel's files that list the cores, written anew for the virtual ones. LLVM's OpenMP aborts
 * if they disagree with its affinity. */
#ifndef TOOLS_CPU_FILES_H
#define TOOLS_CPU_FILES_H

/* Once the number of cores is known. If it is the host's, the real files stay. */
void cpu_files_replace(void);

#endif
