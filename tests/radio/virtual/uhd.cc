// SPDX-License-Identifier: GPL-3.0-or-later
// A UHD module, "type=virtual": a USRP like a B200, whose rates divide 60 MS/s. UHD's own finders
// return at once for a type that is not theirs, so nothing searches the network. More of the scene:
//   AGC  1 (the default): it has automatic gain; 0: it lacks that; -1: it throws, as an X310 does
#include "air.h"
#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

namespace uhd::rfnoc {
struct action_info;
}

namespace {
constexpr double clock_rate = 60e6;

class Streamer : public uhd::rx_streamer
{
public:
    explicit Streamer(air::Tuner& tuner) : d_tuner(tuner) {}
    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return 2040; }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        d_streaming = command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
        d_tuner.start();
    }

    size_t recv(const buffs_type& buffers,
                size_t count,
                uhd::rx_metadata_t& metadata,
                double timeout,
                bool) override
    {
        metadata.reset();
        if (!d_streaming || d_tuner.unplugged()) {
            std::this_thread::sleep_for(std::chrono::duration<double>(timeout));
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        if (d_tuner.overflows()) {
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
            return 0;
        }
        metadata.has_time_spec = true;
        metadata.time_spec = d_tuner.seconds();
        count = std::min(count, get_max_num_samps());
        d_tuner.read(static_cast<air::Sample*>(buffers[0]), count);
        return count;
    }

    // Later releases of UHD require this, and earlier ones have nothing to override.
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) {}

private:
    air::Tuner& d_tuner;
    std::atomic<bool> d_streaming{false};
};

class Usrp : public uhd::device
{
public:
    Usrp()
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        put<std::string>("/name", "Virtual USRP");
        add_board("/mboards/0");
        add_converter("/mboards/0/rx_dsps/0");
        add_front_end("/mboards/0/dboards/A/rx_frontends/A");
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& args) override
    {
        if (args.cpu_format != "fc32")
            throw uhd::value_error("the virtual USRP delivers only fc32");
        return std::make_shared<Streamer>(d_tuner);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t&) override { return nullptr; }
    bool recv_async_msg(uhd::async_metadata_t&, double) override { return false; }

private:
    template <class T>
    uhd::property<T>& put(const uhd::fs_path& path, const T& value)
    {
        return _tree->create<T>(path).set(value);
    }

    // A setting that is clipped to its range, and then given to `apply`, which may change it more.
    void add_setting(const uhd::fs_path& path,
                     const uhd::meta_range_t& range,
                     double value,
                     const std::function<double(double)>& apply)
    {
        put(path / "range", range);
        _tree->create<double>(path / "value")
            .set_coercer([=](double wanted) { return apply(range.clip(wanted, true)); })
            .set(value);
    }

    void add_board(const uhd::fs_path& path)
    {
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = "1";
        put(path / "eeprom", eeprom);
        put<std::string>(path / "name", "Virtual");
        put(path / "tick_rate", clock_rate);
        put(path / "rx_subdev_spec", uhd::usrp::subdev_spec_t("A:A"));
        put(path / "tx_subdev_spec", uhd::usrp::subdev_spec_t());
        put(path / "rx_chan_dsp_mapping", std::vector<size_t>{0});
        put<std::string>(path / "clock_source/value", "internal");
        put<std::string>(path / "time_source/value", "none");
        put(path / "time/now", uhd::time_spec_t());
        put(path / "time/pps", uhd::time_spec_t());
        put<std::string>(path / "rx_codecs/A/name", "none");
        put(path / "rx_codecs/A/gains", 0);
        put(path / "sensors", 0);
    }

    void add_converter(const uhd::fs_path& path)
    {
        add_setting(path / "rate", {clock_rate / 512, clock_rate}, 1e6, [this](double rate) {
            return d_tuner.rate = clock_rate / std::round(clock_rate / rate);
        });
        add_setting(path / "freq", {-clock_rate / 2, clock_rate / 2}, 0, [this](double shift) {
            d_tuner.frequency = d_oscillator - (d_shift = shift);
            return shift;
        });
    }

    void add_front_end(const uhd::fs_path& path)
    {
        put<std::string>(path / "name", "Virtual RX");
        put(path / "sensors", 0);
        put(path / "use_lo_offset", false);
        put(path / "bandwidth/value", 56e6);
        put(path / "bandwidth/range", uhd::meta_range_t(200e3, 56e6));
        put(path / "antenna/options", std::vector<std::string>{"TX/RX", "RX2"});
        put<std::string>(path / "antenna/value", "RX2").add_coerced_subscriber([](auto& name) {
            air::note("antenna_is_rx2", name == "RX2");
        });
        // The oscillator is coarse, and UHD makes up the rest in the converter.
        add_setting(path / "freq", {70e6, 6e9, 25e3}, 100e6, [this](double frequency) {
            d_tuner.frequency = (d_oscillator = frequency) - d_shift;
            return frequency;
        });
        add_setting(path / "gains/PGA", {0, 76, 1}, 0, [](double gain) {
            air::note("gain", gain);
            return gain;
        });
        if (const double agc = air::scene("AGC", 1))
            put(path / "gain/agc/enable", false).add_coerced_subscriber([agc](bool on) {
                if (agc < 0)
                    throw uhd::not_implemented_error("set_rx_agc() is not supported on this radio");
                air::note("agc", on);
            });
    }

    air::Tuner d_tuner;
    double d_oscillator = 0, d_shift = 0;
};

uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    const bool meant = hint.get("type", "") == "virtual" && hint.get("serial", "1") == "1";
    return uhd::device_addrs_t(meant, uhd::device_addr_t("type=virtual,serial=1"));
}

[[maybe_unused]] const bool registered = [] {
    uhd::device::register_device(
        find, [](const uhd::device_addr_t&) { return std::make_shared<Usrp>(); },
        uhd::device::USRP);
    return true;
}();
} // namespace
