using System.Security.Cryptography;
using NeuroStream.Recordings.Hdf5;

namespace NeuroStream.Recordings.Tests.Readers;

public sealed class LempelZivTests
{
    // 50,024 bytes of zeros and short random words that recur near and far, compressed by lzo1x_999_compress of liblzo2.
    private static readonly byte[] Lzo = Convert.FromBase64String("""
        Kv0/6zySULeXSptSi2ljYyGkYbVe9Vt76gAgKgAAAAXZf8YQkgibnKplJfpeA59SqOipX2TWOyoxAN7MBA6uwr2ampJbedI49ApNWJwfeGwAABREBmVC7DgAjTMd/TsnJBYx
        dpTi/oYDl7d0MGN4tUN9inVWItZSHCtwAQJyr9Jx9l4I8hgJE35eACn3KncAv2rHKjoA0GvUDwkn85I0L6C0aseVaAAgAABMAADVT+dMTyAHugux/dEGsiAHxgDy9sQGAo4H
        sZEaKvkLoiAHCAEEKq1fREiamiAAAE1oDCAAAAAHAAAE/biylB+pFljHZQEFXwCLz8RoAQmamu8AUp3Cmpq367fWvwSNWAMCP1JnPP8gcRwDA5qa2gGamsAVAmhfCAjyB24c
        p0rGAvwnKtQaIAfSGldQQR7lIAe3AMRyYCAAAAAAAHV4GyAAAACPAAAi2CkCcIrdYqQgB8QlCdYaVK6Pmpry4Q758CAHzAACQfVzRW4qMSjvIY8n7FD6VAACUfWQTYwgCiNF
        6cn8IAAAAAAAAADmyCIgAAAAAAAAAOYAACAAAAAAAAAA5gAAIAAAAAAAAADmAAAgAAAAAAAAAOYAACAAAAAAAAAA5gAAIAAAAAAAAADmAAAgAAAAAAAAAOYAACDMAAAVMi0i
        BRKkBgVkBNaWoZJbeRADLgVcdxH6BN6bKkoA77xwBcQHKmAAIAAAAAAAAADmMCEgAFcAACGBJsITrle5lyVSJmstTQJQEB/SKwXY2gbnTCAHywDf2BogB6gAzQtPIAAAAAAA
        AADmlCIgAAAAAAAAAOYAACAAAAAAAAAA5gAAIAAAAAAAAADmAAAgAAAAAAAAAOYAACAAAAAAAAAA5gAAIAAAAAAAAADmAAAgAAAAAAAAAOYAACAAAAAAAAAA5gAAIAAAAAAA
        AADmAAAgAAAAAAAAAOYAACAAAAAAAADzAAAVWXynEB8afRs9EUl/rRwU1wLFXGxS8lkBcCAH8QAUUQXixw4IRkUgAAAAZvwPEQAA
        """);

    [Fact]
    public void LzoGivesWhatLiblzoCompressed()
    {
        byte[] output = new byte[50024];
        Assert.Equal(output.Length, LempelZiv.DecodeLzo1X(Lzo, output));
        Assert.Equal("bf644fcbe2fe0f7c947464877906f2e78b6124d755c67962f5d1362b7c5bdca1", Convert.ToHexStringLower(SHA256.HashData(output)));
    }

    [Fact]
    public void LzoRefusesEveryPrefixAndTooSmallABuffer()
    {
        byte[] output = new byte[50024];
        Assert.All(
            Enumerable.Range(0, Lzo.Length), length => Assert.Throws<InvalidDataException>(() => LempelZiv.DecodeLzo1X(Lzo.AsSpan(0, length), output)));
        Assert.Throws<InvalidDataException>(() => LempelZiv.DecodeLzo1X(Lzo, output.AsSpan(1)));
    }

    [Fact]
    public void MutatedStreamsDecodeOrAreRefused()
    {
        var random = new Random(1);
        byte[] output = new byte[50024];
        for (int i = 0; i < 5000; i++)
        {
            byte[] input = [.. Lzo];
            input[random.Next(input.Length)] = (byte)random.Next(256);
            Assert.True(Record.Exception(() => LempelZiv.DecodeLzo1X(input, output)) is null or InvalidDataException);
            Assert.True(Record.Exception(() => LempelZiv.DecodeLzf(input.AsSpan(i % 100), output)) is null or InvalidDataException);
        }
    }
}
