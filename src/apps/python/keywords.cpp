#include "apps/python/keywords.h"

#include "apps/cli/option_table.h"
#include "runtime/errors.h"
#include "runtime/text.h"

namespace trilith::python {

std::string as_keyword(const OptionMention& mention) {
    if (mention.name == "no-header") return "header=False";
    std::string keyword(mention.name == "with" ? "features"
                        : mention.name == "o"  ? "path"
                                               : mention.name);
    std::ranges::replace(keyword, '-', '_');
    const cli::OptionSpec* spec = cli::find_option(mention.name);
    if (spec != nullptr && spec->argument.empty()) return keyword + "=True";
    const std::string_view value = mention.value;
    if (mention.name == "columns" && !value.empty()) return fmt::format("columns=({})", value);
    const bool is_placeholder = spec != nullptr && value == spec->argument && !contains(value, ",");
    const bool is_bare =
        value.empty() || value[0] == '\'' || to_number<double>(value) || is_placeholder;
    return is_bare ? fmt::format("{}={}", keyword, value) : fmt::format("{}='{}'", keyword, value);
}

std::string message_of(const std::exception& failure) {
    const auto* error = dynamic_cast<const Error*>(&failure);
    return error != nullptr ? error->worded(as_keyword) : failure.what();
}

}  // namespace trilith::python
