/* Marks state that belongs to the process, not to the simulation: a snapshot does not overwrite it.
 */
#ifndef SF_LOCAL_H
#define SF_LOCAL_H

#define SF_LOCAL __attribute__((section("specfork_local")))

#endif
