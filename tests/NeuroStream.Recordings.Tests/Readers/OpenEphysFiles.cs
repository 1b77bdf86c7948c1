using System.Buffers.Binary;
using System.Text;
using System.Text.Json;
using static NeuroStream.Recordings.Tests.Readers.Sample;

namespace NeuroStream.Recordings.Tests.Readers;

internal static class OpenEphysFiles
{
    public static string Continuous(string path, string name, int channel, double bitVolts, params long[] counters) => Save(path,
    [
        Header($"header.channel = '{name}';\n;\nheader.sampleRate = 30000;\nheader.bitVolts = {bitVolts};\n"),
        .. counters.Select<long, byte[]>((counter, record) =>
        [
            .. Bytes(counter), .. Bytes<short>(1024, 0), .. Bytes([.. Channel(channel, 1024, record * 1024).Select(BinaryPrimitives.ReverseEndianness)]),
            0, 1, 2, 3, 4, 5, 6, 7, 8, 255,
        ]),
    ]);

    /// <summary>Channels CH1, CH2 and CH10, with a pause of 500 frames after the second record.</summary>
    public static string Legacy(string folder)
    {
        foreach (var (name, channel) in new[] { ("CH1", 0), ("CH2", 1), ("CH10", 2) })
        {
            Continuous(Path.Combine(folder, $"100_{name}.continuous"), name, channel, 0.195, 5000, 6024, 7548);
        }

        Save(Path.Combine(folder, "all_channels.events"), Header(""), Bytes(5010L), [0, 0, 3, 100, 1, 2, 0, 0], Bytes(7600L),
            [0, 0, 3, 100, 0, 2, 0, 0]);
        File.WriteAllText(Path.Combine(folder, "messages.events"),
            "99 Software time: 99@1000Hz\n5000 Processor: Rhythm FPGA Id: 100 start time: 5000@30000Hz\n5100 tone, 8 kHz\0\n");
        return folder;
    }

    /// <summary>The header claims no items, as after a crash.</summary>
    public static void Npy(string folder, string name, string type, byte[] items) => Save(
        Path.Combine(folder, name), [0x93, .. "NUMPY"u8, 1, 0, 118, 0],
        Encoding.ASCII.GetBytes($"{{'descr': '{type}', 'fortran_order': False, 'shape': (0,), }}".PadRight(117) + "\n"), items);

    /// <summary>
    /// A headstage of 3 electrodes and an ADC that loses 50 frames after 600, and a DAQ whose clock starts elsewhere and runs at a tenth
    /// of the rate.
    /// </summary>
    public static string Binary(string folder, bool isOld = false)
    {
        string counters = isOld ? "timestamps.npy" : "sample_numbers.npy", seconds = isOld ? "synchronized_timestamps.npy" : "timestamps.npy";
        Stream("Board-100.A", 4, [.. Enumerable.Range(0, 1000).Select(frame => 9000L + frame + (frame < 600 ? 0 : 50))], counter => counter / 30000.0);
        Stream("DAQ-101.B", 1, [.. Enumerable.Range(40, 100).Select(frame => (long)frame)], counter => 0.301 + ((counter - 40) / 3000.0));
        Events("Board-100.A/TTL", [9100, 9700], [0.30333, 0.32333], isOld ? "channel_states.npy" : "states.npy", "<i2", Bytes<short>(2, -2));
        Events("DAQ-101.B/TTL", [60], [0.301 + (20 / 3000.0)], isOld ? "channel_states.npy" : "states.npy", "<i2", Bytes<short>(1));
        Events("MessageCenter", [9005], [0.30017], "text.npy", "|S8", "gö\0\0\0\0\0"u8.ToArray());
        static object Input(string name, double bitVolts, string units) => new { channel_name = name, bit_volts = bitVolts, units };
        File.WriteAllText(Path.Combine(folder, "structure.oebin"), JsonSerializer.Serialize(new
        {
            continuous = new object[]
            {
                new
                {
                    folder_name = "Board-100.A/", sample_rate = 30000, num_channels = 4,
                    channels = new[] { Input("CH1", 0.195, "uV"), Input("ADC1", 0.00015, "V"), Input("CH3", 0.195, ""), Input("CH4", 0.5, "uV") },
                },
                new { folder_name = "DAQ-101.B/", sample_rate = 3000, num_channels = 1, channels = new[] { Input("AI0", 0.0003, "") } },
            },
            events = new[] { ("DAQ-101.B/TTL/", 3000), ("Board-100.A/TTL/", 30000), ("MessageCenter/", 30000) }
                .Select(group => new { folder_name = group.Item1, sample_rate = group.Item2 }),
        }));
        return folder;

        void Stream(string name, int columns, long[] numbers, Func<long, double> time)
        {
            string place = Path.Combine(folder, "continuous", name);
            Save(Path.Combine(place, "continuous.dat"), Bytes(Interleaved(columns, numbers.Length)));
            Npy(place, counters, "<i8", Bytes(numbers));
            Npy(place, seconds, "<f8", Bytes([.. numbers.Select(number => isOld ? -1 : time(number))]));
        }

        void Events(string name, long[] numbers, double[] times, string file, string type, byte[] items)
        {
            string place = Path.Combine(folder, "events", name);
            Npy(place, counters, "<i8", Bytes(numbers));
            Npy(place, file, type, items);
            if (!isOld)
            {
                Npy(place, seconds, "<f8", Bytes(times));
            }
        }
    }

    private static byte[] Header(string fields) => Encoding.ASCII.GetBytes($"header.format = 'Open Ephys Data Format'; \n{fields}".PadRight(1024));
}
