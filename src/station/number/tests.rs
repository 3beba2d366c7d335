use phonenumber::metadata::DATABASE;

use super::*;

/// `place` is the country, the outside line and the international prefix, with `-` for none.
fn dial(place: &str, text: &str) -> Result<String, NumberError> {
    let given = |index| place.split(' ').nth(index).filter(|&word| word != "-");
    let plan = DialPlan {
        country: given(0).map(|word| word.parse().unwrap()),
        outside_line: given(1).map(|word| word.parse().unwrap()),
        international_prefix: given(2).map(|word| word.parse().unwrap()),
    };
    plan.dial_string(text).map(|number| number.to_string())
}

#[track_caller]
fn assert_dials(place: &str, dialled: &str, spellings: &[&str]) {
    for text in spellings {
        assert_eq!(dial(place, text).as_deref(), Ok(dialled), "{text:?} from {place}");
    }
}

#[track_caller]
fn assert_refused(place: &str, error: NumberError, spellings: &[&str]) {
    for text in spellings {
        assert_eq!(dial(place, text), Err(error.clone()), "{text:?} from {place}");
    }
}

#[test]
fn takes_what_is_pasted_from_a_page_or_a_cell() {
    let from_pages =
        ["tel:555-0100", "Fax: 555 0100.", "FAX No. 555\u{2212}0100", "555-0100 (fax)"];
    let from_cells =
        ["'5550100", "=\"5550100\"", "5550100.0", "\u{FEFF}555-0100\r\n", "555.0100\t"];
    let in_scripts = ["５５５－０１００", "٥٥٥٠١٠٠", "\u{2066}555\u{200B}\u{202F}0100\u{2069}"];
    assert_dials("-", "5550100", &[&from_pages[..], &from_cells, &in_scripts].concat());
    assert_dials(
        "-",
        "+4930123456",
        &["tel:%2B49%2030%20123456", "49 (0)30 123456", "+49 30/123456"],
    );
    assert_dials("-", "004930123456", &["0049 (0)30 123456", "0049 (0) 30 / 12 34 56"]);
}

#[test]
fn with_nothing_known_a_number_is_dialled_as_written() {
    for (text, dialled) in [
        ("030 / 12 34 56", "030123456"),
        ("033203/1234", "0332031234"),
        ("(0)20 7946 0000", "02079460000"),
        ("01.23.45.67.00", "0123456700"),
        ("*70,9,555.0100#", "*70,9,5550100#"),
        ("1-800-555-0100,,2125550100", "18005550100,,2125550100"),
        ("0,0049 301 2345678", "0,00493012345678"),
        ("110", "110"),
    ] {
        assert_dials("-", dialled, &[text]);
    }
}

#[test]
fn says_what_is_wrong_with_text_that_is_not_one_number() {
    let two = [
        "555-0100 / 555-0101",
        "555-0100/01",
        "555-0100, 555-0101",
        "5550100;5550101",
        "555-0100 or 555-0101",
        "(212) 555-0100 (212) 555-0101",
        "030/123456 / 030/123457",
        "+49 30 123456 +49 40 1234567",
        "Tel 555-0100 Fax 555-0101",
        "555-0100\n555-0101",
    ];
    assert_refused("-", NumberError::TwoNumbers, &two);
    let extended = ["555-0100 x12", "555-0100, Ext. 12", "tel:+1-212-555-0100;ext=12"];
    assert_refused("-", NumberError::Extension, &extended);
    assert_refused("-", NumberError::Rounded, &["4.93012E+10", "4,93E+10"]);
    assert_refused(
        "-",
        NumberError::Letters { keypad: "1-800-3569377".into() },
        &["1-800-FLOWERS"],
    );
    for text in ["555\rATZ", "1;H", "1+++", "5550100\u{B2}", "", "fax"] {
        assert!(dial("-", text).is_err(), "{text:?}");
    }
}

#[test]
fn every_spelling_of_a_number_dials_the_same_digits() {
    let berlin = ["+49 30 12345678", "+49 (030) 12345678", "0049 (0)30 1234 5678"];
    let new_york = ["+1 212 555 0100", "001 212 555 0100"];
    assert_dials("DE", "03012345678", &[&berlin[..], &["030/12345678", "3012345678"]].concat());
    assert_dials("de", "0012125550100", &new_york);
    assert_dials("US", "011493012345678", &[&berlin[..], &["011 49 30 12345678"]].concat());
    assert_dials("1", "12125550100", &[&new_york[..], &["(212) 555-0100", "12125550100"]].concat());
    assert_dials("CA", "12125550100", &new_york);
    assert_dials("UK", "02079460000", &["+44 020 7946 0000", "2079460000", "442079460000"]);
    assert_dials("AU", "0011493012345678", &berlin);
    assert_dials("RU", "810493012345678", &berlin);
    assert_dials("RU", "88005553535", &["+7 800 555-35-35", "8 800 555-35-35"]);
    assert_dials("IT", "0612345678", &["+39 06 1234 5678", "06 1234 5678"]);
    assert_dials("FR", "00390612345678", &["+39 06 1234 5678"]);
    assert_dials("AU", "1800123456", &["+61 1800 123 456", "1800 123 456"]);
}

#[test]
fn every_country_reaches_its_own_example_from_home_and_from_abroad() {
    for country in DATABASE.iter().filter(|country| !["001", "BR"].contains(&country.id())) {
        let Some(example) = country.descriptors().fixed_line().and_then(|it| it.example()) else {
            continue;
        };
        let (code, id) = (country.country_code(), country.id());
        let at_home = dial(id, &format!("+{code} {example}")).expect(id);
        let prefix = at_home.strip_suffix(example).expect(id);
        assert!(prefix.is_empty() || Some(prefix) == country.national_prefix(), "{id}");
        assert_dials(id, &at_home, &[&at_home]);
        if code != 49 {
            assert_dials("DE", &format!("00{code}{example}"), &[&format!("+{code} {example}")]);
        }
    }
}

#[test]
fn a_local_number_and_the_tones_after_a_number_stay_as_they_are() {
    assert_dials("US", "5550100", &["555-0100"]);
    assert_dials("DE", "30123456", &["301 234 56"]);
    assert_dials("US", "12125550100,,12#", &["+1 212 555 0100,,12#"]);
    assert_dials("US", "*70,5550100", &["*70,555-0100"]);
}

#[test]
fn the_outside_line_comes_first_and_only_once() {
    assert_dials("US 9", "912125550100", &["212-555-0100"]);
    assert_dials("US 9,", "9,12125550100", &["+1 212 555 0100", "9,212 555 0100"]);
    assert_dials("DE 0", "00012125550100", &["+1 212 555 0100"]);
    assert_dials("- 9 011", "9011442079460000", &["+44 (0)20 7946 0000", "+44 020 7946 0000"]);
}

#[test]
fn asks_for_what_it_cannot_know() {
    assert_refused("SG", NumberError::NoInternationalPrefix, &["+49 30 123456"]);
    assert_dials("SG - 001", "0014930123456", &["+49 30 123456"]);
    assert_refused("- 9", NumberError::NoInternationalPrefix, &["+49 30 123456"]);
    assert_refused("BR", NumberError::NoCarrier, &["+55 11 2345 6789", "11 2345 6789"]);
    assert_refused("US", NumberError::Ambiguous, &["442079460000", "9 1 212 555 0100"]);
    assert_refused("DE", NumberError::Ambiguous, &["4930123456"]);
    assert_refused("DE", NumberError::NoSuchCountry, &["+999 123456", "+030 123456"]);
    assert!("XX".parse::<Country>().is_err() && "999".parse::<Country>().is_err());
}

#[test]
fn no_emergency_number_is_dialled() {
    for (place, text) in [
        ("-", "+91 11 2345 6789"),
        ("-", "91 11 2345 6789"),
        ("-", "112"),
        ("-", "9,911"),
        ("-", "9,11 2345 6789"),
        ("- 9", "11 2345 6789"),
        ("- 9", "911"),
        ("US", "911-2345"),
        ("US", "+1 12"),
        ("DE", "110"),
        ("FR", "15"),
        ("AU", "000 1234"),
        ("ES", "+34 112"),
    ] {
        assert!(
            matches!(dial(place, text), Err(NumberError::Emergency { .. })),
            "{text} from {place}"
        );
    }
    assert_dials("US", "011911123456789", &["+91 11 2345 6789"]);
    assert_dials("IN", "01123456789", &["+91 11 2345 6789", "11 2345 6789"]);
    assert_dials("ES", "911234567", &["+34 911 23 45 67", "911 234 567"]);
}

#[test]
fn two_zeros_are_a_plus_also_where_they_begin_a_prefix_for_abroad() {
    assert_dials("HK", "00861061234567", &["0086 10 6123 4567"]);
    assert_dials("AU", "001114155550100", &["001 415 555 0100", "0011 1 415 555 0100"]);
    assert_dials("AU", "0014442079460000", &["0014 44 20 7946 0000"]);
    // Florida's 656, or Singapore.
    assert_refused("HK", NumberError::Ambiguous, &["001 65 6234 5678"]);
}

#[test]
fn digits_beyond_a_whole_number_are_refused_and_a_carriers_code_is_not() {
    assert_refused("GB", NumberError::TooManyDigits, &["011 44 20 7946 0000", "020 7946 0000 12"]);
    assert_refused("US", NumberError::TooManyDigits, &["+1 212 555 0100 555 0101"]);
    let pairs = [
        "020 7946 0000 0161 496 0000",
        "030 123456 - 030 123457",
        "212-555-0100 (212) 555-0101",
        "1010 2345 67 1010 2345 68",
    ];
    assert_refused("-", NumberError::TwoNumbers, &pairs);
    assert_dials("BR", "0152123456789", &["015 21 2345 6789"]);
    assert_dials("DE", "01013004930123456", &["01013 0049 30 123456"]);
    assert_dials("US", "1010288011442079460000", &["1010288 011 44 20 7946 0000"]);
}
