using NeuroStream.Recordings.Exports;
using NeuroStream.Signals;

namespace NeuroStream.Recordings.Tests.Exports;

public sealed class NwbDetailsTests
{
    [Theory]
    [InlineData("""{"subject": "G14", "Species": "Mus musculus", "sex": "Male", "age": "3 months"}""", "")]
    [InlineData("""{"subject_id": 14, "species": "Mus musculus", "sex": "U", "dateOfBirth": "2020-01-02"}""", "")]
    [InlineData("""{"subject": {"id": "a/b", "species": "mouse", "sex": "F", "age": "P90"}}""", "subject_id species age")]
    [InlineData("{}", "subject_id species sex age")]
    public void ItSaysWhatDandiLacks(string json, string lacked) =>
        Assert.Equal(lacked, string.Join(' ', Details(json).LackedByDandi().Select(text => text.Split(' ')[0])));

    [Theory]
    [InlineData("""{"date_of_birth": "01/02/2024"}""", "write it as 2026-03-14")]
    [InlineData("""{"subject": "a", "subject_id": "b"}""", "subject_id is given twice")]
    [InlineData("sex: F", "line 1 is not valid JSON")]
    [InlineData("[]", "not a JSON object")]
    public void WhatCouldBeMisreadIsRefused(string json, string cause) => Assert.Contains(cause, Assert.Throws<InputException>(() => Details(json)).Message);

    private static NwbDetails Details(string json) => new(DetailsFile.Parse("details.json", json), DateTimeOffset.UnixEpoch, "A session.");
}
