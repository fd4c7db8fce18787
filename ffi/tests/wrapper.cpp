// The C++ wrapper: its results, and its exceptions.

#include <string>

#include "check.h"
#include "shardweave.hpp"

using Shards = std::vector<std::string>;

template <class Call> static bool throws(shardweave_status status, Call call) {
    try {
        call();
    } catch (const shardweave::Error &error) {
        return error.status() == status && error.what() == std::string(shardweave_status_message(status));
    }
    return false;
}

template <class Call> static bool blames(size_t shard, const std::string &lengths, Call call) {
    try {
        call();
    } catch (const shardweave::Error &error) {
        return error.shard() == shard && error.detail() == "shard " + std::to_string(shard) + " has " + lengths;
    }
    return false;
}

template <class Codec> static void test_numbers() {
    const Codec codec(3, 2);
    Shards data{"ab", "cd", "ef"}, parity(2, ".."), rebuilt{".."};
    CHECK(blames(0, "1 bytes, expected 2", [&] { codec.encode(Shards{"a", "cd", "ef"}, parity); }));
    CHECK(blames(3, "4 bytes, expected 2", [&] { codec.encode(data, Shards(2, "....")); }));
    codec.encode(data, parity);
    const auto plan = codec.plan(std::vector<bool>(5, true), {1});
    CHECK(blames(2, "1 bytes, expected 2", [&] { plan.rebuild(Shards{"ab", "e", parity[0]}, rebuilt); }));
    plan.rebuild_numbered(std::vector<std::pair<size_t, std::string>>{{3, parity[0]}, {0, "ab"}, {2, "ef"}}, rebuilt);
    CHECK(rebuilt[0] == "cd");
    CHECK(throws(SHARDWEAVE_ERROR_INCOMPLETE, [&] { plan.rebuild_numbered(std::map<int, std::string>{{0, "ab"}}, rebuilt); }));
}

static void test_wide() {
    const shardweave::Wide codec(300, 20);
    const auto workspace = shardweave::make<shardweave_wide_workspace>(shardweave_wide_workspace_new);
    Shards data, parity(20, "....");
    for (int shard = 1000; shard < 1300; shard++) data.push_back(std::to_string(shard));
    CHECK(!codec.verify(data, parity));
    codec.encode(data, parity, workspace.get());
    CHECK(codec.verify(data, parity));

    Shards good = data, sources, rebuilt{"...."};
    good.insert(good.end(), parity.begin(), parity.end());
    Shards stripe = good;
    std::vector<bool> present(320, true);
    for (int lost : {4, 299, 310}) stripe[lost] = "????", present[lost] = false;
    codec.reconstruct(stripe, present);
    CHECK(stripe == good);

    const shardweave::WidePlan plan = codec.plan(present, {299});
    for (size_t shard : plan.sources()) sources.push_back(good[shard]);
    plan.rebuild(sources, rebuilt);
    CHECK(rebuilt[0] == "1299");
    CHECK(throws(SHARDWEAVE_ERROR_LENGTH, [&] { codec.encode(Shards(300, "odd"), Shards(20, "odd")); }));

    Shards leopard(2, "?");
    shardweave::Wide(2, 2, SHARDWEAVE_WIDE_FORMAT_LEOPARD8).encode(Shards{"\1", "\2"}, leopard);
    CHECK(leopard[0][0] == 0 && leopard[1][0] == 3);
}

static void test_checksums() {
    const shardweave::ReedSolomon codec(2, 2);
    const shardweave::Checksums checksums{SHARDWEAVE_CRC32C, 512};
    const Shards data{std::string(512, 'a') + "123456789", std::string(521, 'b')};
    Shards parity(2, std::string(521, '.')), rebuilt(1, parity[0]);
    std::vector<uint64_t> sums(4 * checksums.blocks(521)), new_sums(2);
    codec.encode_checksummed(data, parity, checksums, sums);
    CHECK(codec.verify(data, parity) && sums[1] == 0xe3069283);

    Shards stripe{"", data[1], parity[0], parity[1]};
    const std::vector<bool> present{false, true, true, true};
    const shardweave::ChecksumPlan plan = codec.plan_checksummed(present, checksums, {0});
    CHECK(plan.rebuild(stripe, sums, rebuilt, new_sums).bad.empty() && rebuilt[0] == data[0]);
    stripe[2][520] ^= 1;
    const auto report = codec.rebuild_checksummed(stripe, present, sums, checksums, {0}, rebuilt, new_sums);
    CHECK(report.bad.size() == 1 && report.bad[0].shard == 2 && report.bad[0].bytes.start == 512);
    CHECK(rebuilt[0] == data[0] && new_sums[1] == sums[1]);
    stripe[1][512] ^= 1;
    uint64_t lost_from = 0;
    try {
        (void)plan.rebuild(stripe, sums, rebuilt, new_sums);
    } catch (const shardweave::BlocksLost &error) {
        lost_from = error.report().lost.at(0).start;
    }
    CHECK(lost_from == 512);

    std::vector<shardweave::Signature> signers(4);
    codec.encode_visiting(data, parity, [&](size_t shard, size_t, const uint8_t *bytes, size_t len) {
        signers[shard].update(bytes, len);
    });
    const std::array first{signers[0].finish(), signers[1].finish()}, last{signers[2].finish(), signers[3].finish()};
    CHECK(codec.verify(first, last) && first[0] != first[1]);
    CHECK(throws(SHARDWEAVE_ERROR_IO, [&] {
        codec.encode_visiting(data, parity, [](auto...) { throw shardweave::Error(SHARDWEAVE_ERROR_IO); });
    }));
}

int main() {
    test_numbers<shardweave::ReedSolomon>();
    test_numbers<shardweave::Wide>();
    test_checksums();
    test_wide();
    const shardweave::ReedSolomon codec(3, 3);
    const auto pool = shardweave::make<shardweave_pool>(shardweave_pool_new, 2);
    const Shards data{"abcd", "efgh", "ijkl"};
    Shards parity(3, "....");
    CHECK(!codec.verify(data, parity));
    codec.encode(data, parity, pool.get());
    CHECK(codec.verify(data, parity) && parity[0] == "mno`");

    const Shards good{data[0], data[1], data[2], parity[0], parity[1], parity[2]};
    const std::vector<bool> present{true, false, true, true, true, true};
    Shards stripe = good;
    stripe[1] = "????";
    codec.reconstruct(stripe, present);
    CHECK(stripe == good);
    CHECK(codec.reconstruct_checked(stripe, present));
    stripe[4][2] ^= 1;
    CHECK(throws(SHARDWEAVE_ERROR_BEYOND_REPAIR, [&] { (void)codec.reconstruct_checked(stripe, present); }));
    CHECK(codec.correct(stripe, present) == std::vector<size_t>{4} && stripe == good);

    const shardweave::Plan plan = codec.plan(present, {1});
    std::array<std::array<uint8_t, 4>, 1> rebuilt{};
    CHECK((plan.sources() == std::vector<size_t>{0, 2, 3}));
    plan.rebuild(Shards{good[0], good[2], good[3]}, rebuilt);
    CHECK((rebuilt[0] == std::array<uint8_t, 4>{'e', 'f', 'g', 'h'}));

    bool is_explained = false;
    try {
        codec.plan(present, {9});
    } catch (const shardweave::Error &error) {
        is_explained = error.shard() == 9 && error.detail() == std::string("shard number 9 is not below 6");
    }
    CHECK(is_explained);
    CHECK(throws(SHARDWEAVE_ERROR_SHAPE, [] { shardweave::ReedSolomon(0, 1); }));
    CHECK(throws(SHARDWEAVE_ERROR_LENGTH, [&] { codec.encode(data, Shards(3, "...")); }));
    CHECK(throws(SHARDWEAVE_ERROR_LENGTH, [&] { codec.encode(Shards{"a", "b", "cd"}, parity); }));
    CHECK(throws(SHARDWEAVE_ERROR_SHARD_COUNT, [&] { codec.encode(Shards(300), parity); }));
    CHECK(throws(SHARDWEAVE_ERROR_SHARD_COUNT, [&] { codec.reconstruct(stripe, std::vector<bool>(5)); }));
    return report();
}
