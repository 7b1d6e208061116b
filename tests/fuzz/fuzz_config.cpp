// Reads bytes as a config file, and makes a job of its settings.
#include "apps/cli/config_file.h"
#include "apps/cli/job.h"
#include "memory_file.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    using namespace trilith;
    const test::MemoryFile file(data, size);
    try {
        const cli::Arguments arguments{"config", {}, cli::read_config_file(file.path())};
        cli::make_job(arguments);
        cli::describe_settings(arguments);
    } catch (const UsageError&) {
    }
    return 0;
}
