#include "preload/rehearsal/followers.h"

#include "preload/rehearsal/play.h"

#define TURNS 3

static uint64_t grant_ticks(uint64_t now, uint64_t wanted)
{
    (void)now;
    (void)wanted;
    if (play_counts->grants > TURNS)
        stage_finish();
    return 1;
}

void followers_learn(struct manner *manner)
{
    if (manner->followers_quantum == 0)
        return;
    struct play script = {*manner, .grant = grant_ticks};
    script.manner.is_split = script.manner.scales_followers = false;
    (void)play_run(&script);
    manner->scales_followers = play_counts->longest_follower > manner->followers_quantum / 2;
}
