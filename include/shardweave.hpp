// shardweave for C++17: handles that free themselves, and statuses as exceptions.
// MIT OR Apache-2.0. The contract and the details of each call are in shardweave.h.

#ifndef SHARDWEAVE_HPP
#define SHARDWEAVE_HPP

#include <array>
#include <exception>
#include <iterator>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "shardweave.h"

namespace shardweave {

class Error : public std::runtime_error {
  public:
    explicit Error(shardweave_status status)
        : std::runtime_error(shardweave_status_message(status)), status_(status) {}
    Error(shardweave_status status, const char *detail, size_t shard, bool may_correct = false) : Error(status) {
        detail_ = std::runtime_error(detail), shard_ = shard, may_correct_ = may_correct;
    }
    shardweave_status status() const noexcept { return status_; }
    // As shardweave_last_error_message, _shard and _may_correct.
    const char *detail() const noexcept { return detail_.what(); }
    size_t shard() const noexcept { return shard_; }
    bool may_correct() const noexcept { return may_correct_; }

  private:
    shardweave_status status_;
    std::runtime_error detail_{what()}; // a string that cannot throw when it is copied
    size_t shard_ = SIZE_MAX;
    bool may_correct_ = false;
};

// Throws unless the status is success.
inline void check(shardweave_status status) {
    if (status == SHARDWEAVE_OK) return;
    throw Error(status, shardweave_last_error_message(), shardweave_last_error_shard(), shardweave_last_error_may_correct());
}

struct Free {
    void operator()(shardweave_rs *rs) const { shardweave_rs_free(rs); }
    void operator()(shardweave_plan *plan) const { shardweave_plan_free(plan); }
    void operator()(shardweave_checksum_plan *plan) const { shardweave_checksum_plan_free(plan); }
    void operator()(shardweave_signature *signature) const { shardweave_signature_free(signature); }
    void operator()(shardweave_progressive *job) const { shardweave_progressive_free(job); }
    void operator()(shardweave_wide *wide) const { shardweave_wide_free(wide); }
    void operator()(shardweave_wide_plan *plan) const { shardweave_wide_plan_free(plan); }
    void operator()(shardweave_wide_workspace *workspace) const { shardweave_wide_workspace_free(workspace); }
    void operator()(shardweave_report *report) const { shardweave_report_free(report); }
    void operator()(shardweave_pool *pool) const { shardweave_pool_free(pool); }
    void operator()(shardweave_codeword *code) const { shardweave_codeword_free(code); }
    void operator()(shardweave_bch *code) const { shardweave_bch_free(code); }
    void operator()(shardweave_circ *circ) const { shardweave_circ_free(circ); }
    void operator()(shardweave_circ_encoder *encoder) const { shardweave_circ_encoder_free(encoder); }
    void operator()(shardweave_circ_decoder *decoder) const { shardweave_circ_decoder_free(decoder); }
    void operator()(shardweave_cd_encoder *encoder) const { shardweave_cd_encoder_free(encoder); }
    void operator()(shardweave_cd_decoder *decoder) const { shardweave_cd_decoder_free(decoder); }
};

template <class T> using Handle = std::unique_ptr<T, Free>;

// Calls any C constructor, and owns the result: make<shardweave_pool>(shardweave_pool_new, 4).
template <class T, class Constructor, class... Arguments>
Handle<T> make(Constructor constructor, Arguments... arguments) {
    T *handle = nullptr;
    check(constructor(arguments..., &handle));
    return Handle<T>(handle);
}

namespace detail {

// The numbers of a list's shards: those `listed`, or else from `first` on.
struct Numbers {
    size_t first = 0;
    const size_t *listed = nullptr;
    size_t count = 0;
    size_t operator[](size_t place) const { return place < count ? listed[place] : first + place; }
};

// For a plan's sources or targets.
template <class Lend, class Plan> Numbers numbers_of(Lend lend, const Plan *plan) {
    Numbers numbers;
    check(lend(plan, &numbers.listed, &numbers.count));
    return numbers;
}

[[noreturn]] inline void refuse_length(size_t shard, size_t actual, size_t expected) {
    const std::string detail = "shard " + std::to_string(shard) + " has " + std::to_string(actual) + " bytes, expected " +
                               std::to_string(expected);
    throw Error(SHARDWEAVE_ERROR_LENGTH, detail.c_str(), shard);
}

// Blames the first of the shards that count whose length is not the one that most of them have.
template <class List, class Counts> [[noreturn]] void refuse_lengths(List &list, Numbers numbers, Counts counts) {
    std::map<size_t, size_t> votes;
    size_t place = 0, usual = 0, most = 0;
    for (auto &&shard : list) {
        if (counts(place++) && ++votes[std::size(shard)] > most) usual = std::size(shard), most++;
    }
    place = 0;
    for (auto &&shard : list) {
        if (counts(place) && std::size(shard) != usual) refuse_length(numbers[place], std::size(shard), usual);
        place++;
    }
    throw Error(SHARDWEAVE_ERROR_LENGTH);
}

// The pointers of a list of equally long byte containers. An array holds them without allocating.
template <class Byte, class Pointers = std::array<Byte *, 256>> struct Shards {
    template <class List> explicit Shards(List &&list, Numbers numbers = {}) : first(numbers[0]) {
        for (auto &&shard : list) {
            static_assert(sizeof *std::data(shard) == 1, "a shard is a container of bytes");
            if constexpr (std::is_same_v<Pointers, std::vector<Byte *>>) pointers.emplace_back();
            if (count == pointers.size()) throw Error(SHARDWEAVE_ERROR_SHARD_COUNT);
            if (count > 0 && std::size(shard) != len) refuse_lengths(list, numbers, [](size_t) { return true; });
            len = std::size(shard);
            pointers[count++] = reinterpret_cast<Byte *>(std::data(shard));
        }
    }

    template <class Other> size_t common_len(const Other &other) const {
        if (count > 0 && other.count > 0 && len != other.len) refuse_length(other.first, other.len, len);
        return count > 0 ? len : other.len;
    }

    size_t first;
    Pointers pointers;
    size_t count = 0, len = 0;
};

using Inputs = Shards<const uint8_t>;
using Outputs = Shards<uint8_t>;
using WideInputs = Shards<const uint8_t, std::vector<const uint8_t *>>;
using WideOutputs = Shards<uint8_t, std::vector<uint8_t *>>;

struct Flags {
    template <class List> Flags(const List &list, size_t count) {
        if (std::size(list) != count || count > values.size()) throw Error(SHARDWEAVE_ERROR_SHARD_COUNT);
        for (size_t i = 0; i < count; i++) values[i] = list[i];
    }

    std::array<bool, 256> values{};
};

// The pointers of a whole stripe, with NULL for each shard that is absent. Those may have any length.
struct Survivors {
    template <class List, class Present> Survivors(const List &list, const Present &present) {
        for (auto &&shard : list) {
            static_assert(sizeof *std::data(shard) == 1, "a shard is a container of bytes");
            if (count == pointers.size() || count == std::size(present)) throw Error(SHARDWEAVE_ERROR_SHARD_COUNT);
            if (!present[count++]) continue;
            if (found++ > 0 && std::size(shard) != len) {
                refuse_lengths(list, {}, [&](size_t place) { return place < std::size(present) && present[place]; });
            }
            len = std::size(shard);
            pointers[count - 1] = reinterpret_cast<const uint8_t *>(len > 0 ? (const void *)std::data(shard) : "");
        }
        if (count != std::size(present)) throw Error(SHARDWEAVE_ERROR_SHARD_COUNT);
    }

    size_t common_len(const Outputs &targets) const {
        if (found > 0 && targets.count > 0 && len != targets.len) refuse_length(targets.first, targets.len, len);
        return found > 0 ? len : targets.len;
    }

    std::array<const uint8_t *, 256> pointers{};
    size_t count = 0, found = 0, len = 0;
};

// A range of pairs of a number and a shard, such as a map, as two lists.
struct Numbered {
    template <class Pairs> explicit Numbered(const Pairs &pairs) {
        for (const auto &[number, shard] : pairs) {
            static_assert(sizeof *std::data(shard) == 1, "a shard is a container of bytes");
            numbers.push_back(number), shards.emplace_back(reinterpret_cast<const char *>(std::data(shard)), std::size(shard));
        }
    }
    Numbers listed() const { return {0, numbers.data(), numbers.size()}; }

    std::vector<size_t> numbers;
    std::vector<std::string_view> shards;
};

template <class List> std::unique_ptr<bool[]> wide_flags(const List &list, size_t count) {
    if (std::size(list) != count) throw Error(SHARDWEAVE_ERROR_SHARD_COUNT);
    auto values = std::make_unique<bool[]>(count);
    for (size_t i = 0; i < count; i++) values[i] = list[i];
    return values;
}

} // namespace detail

// Below, a list of shards is any range of containers of bytes, such as a vector of vectors, strings
// or spans, and `present` is any indexable list of flags.

class Plan {
  public:
    explicit Plan(Handle<shardweave_plan> handle) : handle_(std::move(handle)) {}
    const shardweave_plan *get() const noexcept { return handle_.get(); }

    std::vector<size_t> sources() const {
        const size_t *shards = nullptr;
        size_t count = 0;
        check(shardweave_plan_sources(get(), &shards, &count));
        return {shards, shards + count};
    }

    // `shards` is a range of pairs of a number and a shard, such as a map, in any order.
    template <class Pairs, class Targets> void rebuild_numbered(const Pairs &shards, Targets &&targets) const {
        const detail::Numbered given(shards);
        const detail::Inputs in(given.shards, given.listed());
        const detail::Outputs out(targets, detail::numbers_of(shardweave_plan_targets, get()));
        check(shardweave_plan_rebuild_numbered(
            get(), given.numbers.data(), in.pointers.data(), in.count, out.pointers.data(), out.count, in.common_len(out)));
    }

    // If the sources are not in the order of sources(), it gives wrong bytes and no error.
    template <class Sources, class Targets>
    void rebuild(const Sources &sources, Targets &&targets, const shardweave_pool *pool = nullptr) const {
        const detail::Inputs in(sources, detail::numbers_of(shardweave_plan_sources, get()));
        const detail::Outputs out(targets, detail::numbers_of(shardweave_plan_targets, get()));
        check(shardweave_plan_rebuild_parallel(get(), in.pointers.data(), in.count, out.pointers.data(),
                                               out.count, in.common_len(out), pool));
    }

  private:
    Handle<shardweave_plan> handle_;
};

// A SHARDWEAVE_CRC constant, and the bytes that each checksum covers. A list of checksums is any container of
// uint64_t, with blocks(shard_len) entries for each shard in turn.
struct Checksums {
    uint32_t kind;
    size_t block_len;
    size_t blocks(size_t shard_len) const { return shard_len && block_len ? (shard_len - 1) / block_len + 1 : 0; }
};

// What a checksummed rebuild found.
struct BlockReport {
    struct Bad {
        size_t shard;
        shardweave_range bytes;
    };
    std::vector<Bad> bad;               // the survivors' blocks that failed, by shard
    std::vector<shardweave_range> lost; // where too few were good
};

// A checksummed rebuild throws this for SHARDWEAVE_ERROR_BEYOND_REPAIR. It has written all that is not lost.
class BlocksLost : public Error {
  public:
    explicit BlocksLost(BlockReport report)
        : Error(SHARDWEAVE_ERROR_BEYOND_REPAIR, shardweave_last_error_message(), SIZE_MAX),
          report_(std::make_shared<BlockReport>(std::move(report))) {}
    const BlockReport &report() const noexcept { return *report_; }

  private:
    std::shared_ptr<const BlockReport> report_;
};

namespace detail {

inline BlockReport conclude(shardweave_status status, shardweave_report *found, size_t shards) {
    const Handle<shardweave_report> owner(found);
    BlockReport report;
    const shardweave_range *ranges = nullptr;
    size_t count = 0;
    if (found) {
        for (size_t shard = 0; shard < shards; shard++) {
            check(shardweave_report_damage(found, shard, &ranges, &count));
            for (size_t i = 0; i < count; i++) report.bad.push_back({shard, ranges[i]});
        }
        check(shardweave_report_lost(found, &ranges, &count));
        report.lost.assign(ranges, ranges + count);
    }
    if (status == SHARDWEAVE_ERROR_BEYOND_REPAIR) throw BlocksLost(std::move(report));
    check(status);
    return report;
}

} // namespace detail

// From ReedSolomon::plan_checksummed.
class ChecksumPlan {
  public:
    const shardweave_checksum_plan *get() const noexcept { return handle_.get(); }

    template <class Shards, class Sums, class Targets, class TargetSums>
    [[nodiscard]] BlockReport rebuild(const Shards &shards, const Sums &sums, Targets &&targets,
                                      TargetSums &&target_sums) const {
        const detail::Survivors in(shards, present_);
        const detail::Outputs out(targets, {0, wanted_.data(), wanted_.size()});
        shardweave_report *report = nullptr;
        const shardweave_status status = shardweave_checksum_plan_rebuild(
            get(), in.pointers.data(), in.count, std::data(sums), std::size(sums), out.pointers.data(), out.count,
            std::data(target_sums), std::size(target_sums), in.common_len(out), &report);
        return detail::conclude(status, report, in.count);
    }

  private:
    friend class ReedSolomon;
    ChecksumPlan(Handle<shardweave_checksum_plan> handle, std::vector<bool> present, std::vector<size_t> wanted)
        : handle_(std::move(handle)), present_(std::move(present)), wanted_(std::move(wanted)) {}
    Handle<shardweave_checksum_plan> handle_;
    std::vector<bool> present_;
    std::vector<size_t> wanted_;
};

// Signs one shard. The signatures of a stripe's shards are a stripe, for verify and correct.
class Signature {
  public:
    Signature() : handle_(make<shardweave_signature>(shardweave_signature_new)) {}

    void update(const void *bytes, size_t len) {
        check(shardweave_signature_update(handle_.get(), static_cast<const uint8_t *>(bytes), len));
    }

    std::array<uint8_t, SHARDWEAVE_SIGNATURE_LEN> finish() const {
        std::array<uint8_t, SHARDWEAVE_SIGNATURE_LEN> bytes{};
        check(shardweave_signature_finish(handle_.get(), bytes.data()));
        return bytes;
    }

  private:
    Handle<shardweave_signature> handle_;
};

class ReedSolomon {
  public:
    ReedSolomon(size_t data_shards, size_t parity_shards, uint32_t matrix = SHARDWEAVE_MATRIX_NATIVE)
        : handle_(make<shardweave_rs>(shardweave_rs_new, data_shards, parity_shards, matrix)) {}
    explicit ReedSolomon(Handle<shardweave_rs> handle) : handle_(std::move(handle)) {}
    const shardweave_rs *get() const noexcept { return handle_.get(); }

    template <class Data, class Parity>
    void encode(const Data &data, Parity &&parity, const shardweave_pool *pool = nullptr) const {
        const detail::Inputs in(data);
        const detail::Outputs out(parity, {in.count});
        check(shardweave_rs_encode_parallel(get(), in.pointers.data(), in.count, out.pointers.data(),
                                            out.count, in.common_len(out), pool));
    }

    template <class Data, class Parity>
    [[nodiscard]] bool verify(const Data &data, const Parity &parity,
                              const shardweave_pool *pool = nullptr) const {
        const detail::Inputs in(data), stored(parity, {in.count});
        const shardweave_status status = shardweave_rs_verify_parallel(
            get(), in.pointers.data(), in.count, stored.pointers.data(), stored.count, in.common_len(stored), pool);
        if (status != SHARDWEAVE_ERROR_MISMATCH) check(status);
        return status == SHARDWEAVE_OK;
    }

    // Absent shards must already have the others' length.
    template <class Shards, class Present> void reconstruct(Shards &&shards, const Present &present) const {
        const detail::Outputs all(shards);
        const detail::Flags flags(present, all.count);
        check(shardweave_rs_reconstruct(get(), all.pointers.data(), flags.values.data(), all.count, all.len));
    }

    // Throws if the present shards disagree; if the error says may_correct(), call correct next.
    // Returns whether all of them were checked.
    template <class Shards, class Present>
    [[nodiscard]] bool reconstruct_checked(Shards &&shards, const Present &present) const {
        const detail::Outputs all(shards);
        const detail::Flags flags(present, all.count);
        bool checked = false;
        check(shardweave_rs_reconstruct_checked(get(), all.pointers.data(), flags.values.data(), all.count,
                                                all.len, &checked));
        return checked;
    }

    // Returns the numbers of the present shards that were wrong.
    template <class Shards, class Present>
    std::vector<size_t> correct(Shards &&shards, const Present &present) const {
        const detail::Outputs all(shards);
        const detail::Flags flags(present, all.count);
        std::array<bool, 256> corrupt{};
        check(shardweave_rs_correct(get(), all.pointers.data(), flags.values.data(), all.count, all.len,
                                    corrupt.data()));
        std::vector<size_t> wrong;
        for (size_t i = 0; i < all.count; i++) {
            if (corrupt[i]) wrong.push_back(i);
        }
        return wrong;
    }

    template <class Present> Plan plan(const Present &present, const std::vector<size_t> &wanted) const {
        const detail::Flags flags(present, std::size(present));
        return Plan(make<shardweave_plan>(shardweave_plan_new, get(), flags.values.data(), std::size(present),
                                          wanted.data(), wanted.size()));
    }

    template <class Data, class Parity, class Sums>
    void encode_checksummed(const Data &data, Parity &&parity, Checksums checksums, Sums &&sums) const {
        const detail::Inputs in(data);
        const detail::Outputs out(parity, {in.count});
        check(shardweave_rs_encode_checksummed(get(), in.pointers.data(), in.count, out.pointers.data(), out.count,
                                               in.common_len(out), checksums.kind, checksums.block_len,
                                               std::data(sums), std::size(sums)));
    }

    // Calls visit(shard, offset, bytes, len). If that throws, the visits end, the parity is finished, and the
    // exception is thrown again.
    template <class Data, class Parity, class Visit>
    void encode_visiting(const Data &data, Parity &&parity, Visit &&visit) const {
        const detail::Inputs in(data);
        const detail::Outputs out(parity, {in.count});
        struct Context {
            Visit &visit;
            std::exception_ptr failure;
        } context{visit, nullptr};
        const auto relay = [](void *address, size_t shard, size_t offset, const uint8_t *bytes, size_t len) {
            Context &own = *static_cast<Context *>(address);
            try {
                if (!own.failure) own.visit(shard, offset, bytes, len);
            } catch (...) {
                own.failure = std::current_exception();
            }
        };
        check(shardweave_rs_encode_visiting(get(), in.pointers.data(), in.count, out.pointers.data(), out.count,
                                            in.common_len(out), relay, &context));
        if (context.failure) std::rethrow_exception(context.failure);
    }

    // Absent shards may be empty. The survivors' bad blocks stay as they are: see the report.
    template <class Shards, class Present, class Sums, class Targets, class TargetSums>
    [[nodiscard]] BlockReport rebuild_checksummed(const Shards &shards, const Present &present, const Sums &sums,
                                                  Checksums checksums, const std::vector<size_t> &wanted,
                                                  Targets &&targets, TargetSums &&target_sums) const {
        const detail::Survivors in(shards, present);
        const detail::Outputs out(targets, {0, wanted.data(), wanted.size()});
        if (wanted.size() != out.count) throw Error(SHARDWEAVE_ERROR_SHARD_COUNT);
        shardweave_report *report = nullptr;
        const shardweave_status status = shardweave_rs_rebuild_checksummed(
            get(), checksums.kind, checksums.block_len, wanted.data(), in.pointers.data(), in.count, std::data(sums),
            std::size(sums), out.pointers.data(), out.count, std::data(target_sums), std::size(target_sums),
            in.common_len(out), &report);
        return detail::conclude(status, report, in.count);
    }

    template <class Present>
    ChecksumPlan plan_checksummed(const Present &present, Checksums checksums, const std::vector<size_t> &wanted) const {
        const size_t count = std::size(present);
        const detail::Flags flags(present, count);
        return {make<shardweave_checksum_plan>(shardweave_checksum_plan_new, get(), checksums.kind, checksums.block_len,
                                               flags.values.data(), count, wanted.data(), wanted.size()),
                std::vector<bool>(flags.values.begin(), flags.values.begin() + count), wanted};
    }

  private:
    Handle<shardweave_rs> handle_;
};

class WidePlan {
  public:
    explicit WidePlan(Handle<shardweave_wide_plan> handle) : handle_(std::move(handle)) {}
    const shardweave_wide_plan *get() const noexcept { return handle_.get(); }

    std::vector<size_t> sources() const {
        const size_t *shards = nullptr;
        size_t count = 0;
        check(shardweave_wide_plan_sources(get(), &shards, &count));
        return {shards, shards + count};
    }

    // `shards` is a range of pairs of a number and a shard, such as a map, in any order.
    template <class Pairs, class Targets> void rebuild_numbered(const Pairs &shards, Targets &&targets) const {
        const detail::Numbered given(shards);
        const detail::WideInputs in(given.shards, given.listed());
        const detail::WideOutputs out(targets, detail::numbers_of(shardweave_wide_plan_targets, get()));
        check(shardweave_wide_plan_rebuild_numbered(
            get(), given.numbers.data(), in.pointers.data(), in.count, out.pointers.data(), out.count, in.common_len(out)));
    }

    // If the sources are not in the order of sources(), it gives wrong bytes and no error.
    template <class Sources, class Targets>
    void rebuild(const Sources &sources, Targets &&targets, shardweave_wide_workspace *workspace = nullptr,
                 const shardweave_pool *pool = nullptr) const {
        const detail::WideInputs in(sources, detail::numbers_of(shardweave_wide_plan_sources, get()));
        const detail::WideOutputs out(targets, detail::numbers_of(shardweave_wide_plan_targets, get()));
        check(shardweave_wide_plan_rebuild_with(get(), in.pointers.data(), in.count, out.pointers.data(), out.count,
                                                in.common_len(out), workspace, pool));
    }

  private:
    Handle<shardweave_wide_plan> handle_;
};

// Up to 65,536 shards, of an even length unless the format is LEOPARD8. Its calls allocate their lists of pointers.
class Wide {
  public:
    Wide(size_t data_shards, size_t parity_shards, uint32_t format = SHARDWEAVE_WIDE_FORMAT_REED_SOLOMON_SIMD)
        : handle_(make<shardweave_wide>(shardweave_wide_new_in_format, data_shards, parity_shards, format)) {}
    explicit Wide(Handle<shardweave_wide> handle) : handle_(std::move(handle)) {}
    const shardweave_wide *get() const noexcept { return handle_.get(); }

    template <class Data, class Parity>
    void encode(const Data &data, Parity &&parity, shardweave_wide_workspace *workspace = nullptr,
                const shardweave_pool *pool = nullptr) const {
        const detail::WideInputs in(data);
        const detail::WideOutputs out(parity, {in.count});
        check(shardweave_wide_encode_with(get(), in.pointers.data(), in.count, out.pointers.data(), out.count,
                                          in.common_len(out), workspace, pool));
    }

    template <class Data, class Parity>
    [[nodiscard]] bool verify(const Data &data, const Parity &parity, shardweave_wide_workspace *workspace = nullptr,
                              const shardweave_pool *pool = nullptr) const {
        const detail::WideInputs in(data), stored(parity, {in.count});
        const shardweave_status status = shardweave_wide_verify_with(
            get(), in.pointers.data(), in.count, stored.pointers.data(), stored.count, in.common_len(stored),
            workspace, pool);
        if (status != SHARDWEAVE_ERROR_MISMATCH) check(status);
        return status == SHARDWEAVE_OK;
    }

    // Absent shards must already have the others' length.
    template <class Shards, class Present> void reconstruct(Shards &&shards, const Present &present) const {
        const detail::WideOutputs all(shards);
        const auto flags = detail::wide_flags(present, all.count);
        check(shardweave_wide_reconstruct(get(), all.pointers.data(), flags.get(), all.count, all.len));
    }

    template <class Present> WidePlan plan(const Present &present, const std::vector<size_t> &wanted) const {
        const auto flags = detail::wide_flags(present, std::size(present));
        return WidePlan(make<shardweave_wide_plan>(shardweave_wide_plan_new, get(), flags.get(), std::size(present),
                                                   wanted.data(), wanted.size()));
    }

  private:
    Handle<shardweave_wide> handle_;
};

} // namespace shardweave

#endif
