// Runs every kernel on seeded data and prints the results, for comparing two processors.
#include <cstdio>
#include <vector>

#include "kernels.hpp"

using namespace csrdcf;
using Values = std::vector<float>;

uint32_t draw(uint32_t& state) {
  return (state = state * 1664525 + 1013904223) >> 16;
}

// Seeded by its length: the order in which arguments are evaluated differs between processors.
Values noise(size_t count) {
  uint32_t state = count;
  Values values(count);
  for (float& value : values) value = draw(state) / 65536.0f;
  return values;
}

void print(const char* name, const Values& values) {
  std::printf("%s", name);
  for (float value : values) std::printf(" %.7g", value);
  std::printf("\n");
}

int main() {
  const Kernels& run = baseline;
  uint32_t state = 1;
  std::vector<uint8_t> pixels(300 * 300 * 3);
  for (uint8_t& pixel : pixels) pixel = draw(state);
  std::vector<uint16_t> bins(kColours);
  for (uint16_t& bin : bins) bin = draw(state) % kBins;
  const Values names = noise(kColours * kNameStride);

  for (int grid : {24, 32, 36, 40, 48, 50, 64}) {
    const int side = grid * kCell, cells = grid * grid, half = grid / 2 + 1;
    Values patch(3 * side * side), features(cells * kChannels), map(cells), peaks(2 * kChannels);
    Values spectrum(grid * half * 2 * kChannels), filter(spectrum), model(2 * kBins);
    std::vector<uint16_t> colours(4 * cells);
    const Patch view = {patch.data(), 3, side, side};
    // Quarters are exact, so that no gradient falls to the other side of a bin's border.
    const float warp[] = {-3.25f, 1.25f, 2.5f, 0.75f, 0, 0};

    run.sample({pixels.data(), Pixel::u8, 300, 300, 3, 900, 3, 1}, warp, 1, 0, view);
    print("sample", patch);
    run.features(view, names.data(), noise(cells).data(), colours.data(), features.data());
    print("features", features);
    run.transform(grid, features.data(), spectrum.data());
    print("transform", spectrum);
    run.learn_filter(grid, spectrum.data(), noise(grid * half).data(), noise(cells).data(), nullptr,
                     {4, 0.01f, 5, 3, 20}, filter.data());
    print("learn_filter", filter);
    run.correlate(grid, spectrum.data(), filter.data(), noise(kChannels).data(), map.data());
    print("correlate", map);
    const Peaks best = run.peaks(grid, map.data());
    print("peaks", {best.x, best.y, best.height});
    const CentrePeak ahead = run.centre_peak(grid, spectrum.data(), filter.data(), noise(kChannels).data());
    print("centre_peak", {ahead.middle, ahead.other, ahead.mean, ahead.deviation});
    run.weigh(grid, map.data(), noise(cells).data(), 6, 10, 1.5f, map.data());
    print("weigh", map);
    Values looks(kStripes * kLevels * kHues);
    run.stripes(colours.data(), 2 * grid, {1, 2, 9, 11}, bins.data(), noise(9).data(),
                noise(kLevels * kLevels).data(), noise(kHues * kHues).data(), looks.data());
    print("stripes", looks);
    run.channel_peaks(grid, spectrum.data(), filter.data(), noise(kChannels).data(), 0.5f,
                      peaks.data(), peaks.data() + kChannels);
    print("channel_peaks", peaks);
    run.histograms(colours.data(), colours.size(), bins.data(), noise(8 * cells).data(), 1, model.data());
    run.likelihood(colours.data(), grid, grid, bins.data(), model.data(), 1, map.data());
    run.infer(grid, grid, map.data(), noise(cells).data(), 3, map.data());
    print("infer", map);
    Values foreground(cells);
    run.segment(grid, grid, noise(cells).data(), noise(cells + 1).data(), true, foreground.data(), map.data());
    print("segment", map);

    run.narrow(grid, grid, foreground.data(), 2, noise(cells).data(), map.data());
    print("narrow", map);
    print("contrast", {run.contrast(colours.data(), grid, grid, bins.data(), model.data(), noise(cells).data())});
    print("best_product", {run.best_product(noise(500).data(), 5, 100, noise(100).data())});

    const int length = 16 * kHogStride;
    Values samples(3 * length), series(4 * length), learnt = noise(4 * length), energy(2);
    const float warps[] = {0, 1, 0, 1, 0, 0, 1, 1.5f, 1, 1.5f, 0, 0, 9, 2, 2, 2, -0.25f, 0.25f};
    const int place = run.shape_fit({patch.data(), 1, side, side}, {3, 4, 4}, warps, noise(48).data(),
                                    learnt.data(), noise(2).data(), noise(160).data(), 40, series.data(),
                                    energy.data());
    print("shape_fit", {float(place), energy[0], energy[1]});
    run.shape_learn(series.data(), 3, length, 0.3f, 0.5f, learnt.data());
    run.blend(learnt.data(), series.data(), learnt.size(), 0.25f);
    print("shape_learn", learnt);
    print("match", {run.match(features.data(), grid, 0.5f, -1, 2, 2, noise(4 * kChannels).data(), samples.data())});

    Values fine(32 * 32), coarse(16 * 16), blocks(4 * 4 * 3);
    std::vector<uint8_t> bytes(3 * 32 * 32);
    run.shrink({patch.data(), 3, 32, 32}, fine.data(), coarse.data(), blocks.data(), samples.data(), bytes.data());
    print("shrink", coarse);
    Match matches[] = {{9, 9, 0.3f, 0, 0}, {22, 9, 0, 0.2f, 0}, {16, 22, -0.1f, 0, 0}};
    run.flow({fine.data(), 1, 31, 32}, {fine.data() + 32, 1, 31, 32}, 1, 1, 3, matches);
    const Consensus fit = run.consensus(matches, 3, 0, 2);
    print("flow", {matches[0].down, matches[2].texture, fit.cos, fit.sin, fit.x, fit.y});

    const double turned[] = {3.25, 2.5, 1.125, 1.75, 0.25, 0.5};
    Values metres(cells);
    run.depths({pixels.data(), Pixel::u16, 300, 300, 1, 900, 2, 0}, turned, grid, metres.data());
    const DepthCounts counts = run.depth_counts(grid, metres.data(), 2, 20, 40);
    print("depth_counts", {float(counts.nearer), float(counts.core), float(counts.own), counts.middle});
    run.depth_gate(grid, metres.data(), 20, 40, map.data());
    print("depth_gate", map);
  }
}
