#include "runtime/mentions.h"

#include <fmt/core.h>

namespace trilith {
namespace {

// Users' text enters a message with its control characters escaped, so it cannot hold this one.
constexpr char kMentionMark = '\x1e';

std::string_view take_until_mark(std::string_view& text) {
    const std::string_view taken = text.substr(0, text.find(kMentionMark));
    text.remove_prefix(std::min(taken.size() + 1, text.size()));
    return taken;
}

}  // namespace

std::string option(OptionName name, std::string_view value) {
    return option_named(name.text, value);
}

std::string option_named(std::string_view name, std::string_view value) {
    return fmt::format("{0}{1}{0}{2}{0}", kMentionMark, name, value);
}

std::string with_options_spelt(std::string_view message, OptionSpeller spell) {
    std::string spelt(take_until_mark(message));
    while (!message.empty()) {
        OptionMention mention{take_until_mark(message), take_until_mark(message)};
        const auto* row = std::ranges::find(kOptionFields, mention.name, &OptionField::name);
        if (row != kOptionFields.end()) mention.field = row->field;
        spelt.append(spell(mention)).append(take_until_mark(message));
    }
    return spelt;
}

std::string as_flag(const OptionMention& mention) {
    return fmt::format("{}{}{}{}", mention.name.size() == 1 ? "-" : "--", mention.name,
                       mention.value.empty() ? "" : " ", mention.value);
}

std::string as_flag_and_field(const OptionMention& mention) {
    return as_flag(mention) + (mention.field.empty() ? "" : fmt::format(" [{}]", mention.field));
}

Error::Error(const std::string& message)
    : std::runtime_error(with_options_spelt(message, as_flag_and_field)), with_mentions_(message) {}

std::string Error::worded(OptionSpeller spell) const {
    return with_options_spelt(with_mentions_.what(), spell);
}

}  // namespace trilith
