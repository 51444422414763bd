/* C++ streams, and a static object whose destructor writes. */
#include "harness.h"

#include <fstream>
#include <iostream>

namespace
{
struct Trace {
    std::ofstream file{"trace"};
    ~Trace()
    {
        file << "closed\n";
    }
};

std::ofstream &trace()
{
    static Trace instance;
    return instance.file;
}
} // namespace

void prepare()
{
    trace() << "opened\n";
}

void act(int round)
{
    std::cout << "round " << round << ": " << state << std::endl;
    std::cerr << state << '\n';
    trace() << std::string(20000, static_cast<char>('a' + state % 26)) << std::endl;
}
